// Lays graphs out in a worker, so that a large one never holds up the panel.
import Elk, { type ELK } from 'elkjs/lib/elk-api.js';
import { isLarge, layOutGraph, type GraphLayout } from '../src/figures/graph-layout.js';
import type { GraphView } from '../src/graph/view.js';

/** A webview can start a worker only from a blob. */
const script = fetch(document.body.dataset.layout ?? '')
  .then((response) => response.blob())
  .then((blob) => URL.createObjectURL(blob));

export class Layouts {
  private engine?: { elk: ELK; isTiedUp?: boolean };
  private last?: { key: string; placed: Promise<GraphLayout> };
  private heights = new Map<string, number>();

  /** A promise that a later call overtakes may never settle. */
  of(view: GraphView): Promise<GraphLayout> {
    const key = JSON.stringify([
      view.nodes.map(({ name }) => name),
      view.edges.map(({ from, to, kind }) => [from, to, kind]),
    ]);
    if (this.last?.key !== key) this.last = { key, placed: this.compute(view) };
    return this.last.placed;
  }

  private async compute(view: GraphView): Promise<GraphLayout> {
    const url = await script;
    // A long layout that is no longer wanted is stopped. A short one costs less than a new worker.
    if (this.engine?.isTiedUp) {
      this.engine.elk.terminateWorker();
      this.engine = undefined;
    }
    const engine = (this.engine ??= { elk: new Elk({ workerFactory: () => new Worker(url) }) });
    engine.isTiedUp = isLarge(view);
    const layout = await layOutGraph(engine.elk, view, this.heights);
    engine.isTiedUp = false;
    this.heights = new Map(view.nodes.map(({ name }, i) => [name, layout.nodes[i].y]));
    return layout;
  }
}
