// Lays graphs out in a worker, so that a large one never holds up the panel, and keeps them still from edit to edit.
import Elk, { type ELK } from 'elkjs/lib/elk-api.js';
import { centreOf } from '../../src/figures/geometry.js';
import { isLarge, layOutGraph, type GraphLayout } from '../../src/figures/graph-layout.js';
import { needsElk, withPlaces } from '../../src/figures/graph-places.js';
import type { GraphView } from '../../src/graph/view.js';

/** A webview can start a worker only from a blob. */
const script = fetch(document.body.dataset.layout ?? '')
  .then((response) => response.blob())
  .then((blob) => URL.createObjectURL(blob));

const structureOf = ({ nodes, edges }: GraphView): string =>
  JSON.stringify([nodes.map(({ name, label }) => [name, label]), edges.map(({ from, to, kind }) => [from, to, kind])]);

export class Layouts {
  private engine?: { elk: ELK; isTiedUp?: boolean };
  private free?: { structure: string; layout: Promise<GraphLayout> };
  private last?: { view: GraphView; layout: GraphLayout };

  forget(): void {
    this.last = this.free = undefined;
  }

  /** `isNudged` says that no node has moved but one that the user put somewhere. An overtaken promise may never settle. */
  async of(view: GraphView): Promise<{ layout: GraphLayout; isNudged: boolean }> {
    const [structure, { last }] = [structureOf(view), this];
    const before = new Map(
      last?.view.nodes.map((node, i) => [node.name, { ...node, centre: centreOf(last.layout.nodes[i]) }]),
    );
    const moved = view.nodes.filter(({ name, position }) => String(position) !== String(before.get(name)?.position));
    // Tidy, or pasted text, starts afresh.
    const continues = last !== undefined && moved.length <= 1 && view.nodes.some(({ position }) => position);
    const isNudged =
      continues &&
      (!needsElk(view) || structureOf(last.view) === structure || (moved.length === 1 && !before.has(moved[0].name)));
    if (needsElk(view) && this.free?.structure !== structure) this.free = { structure, layout: this.compute(view) };
    const free = this.free?.structure === structure ? await this.free.layout : undefined;
    const kept = [...before].filter(([, { position }]) => isNudged && !position);
    const layout = withPlaces(view, continues || needsElk(view) ? free : undefined, {
      unit: continues ? last.layout.unit : undefined,
      centres: new Map(kept.map(([name, { centre }]) => [name, centre])),
    });
    this.last = { view, layout };
    return { layout, isNudged };
  }

  private async compute(view: GraphView): Promise<GraphLayout> {
    const { last } = this;
    const earlier = new Map(last?.view.nodes.map(({ name }, i) => [name, last.layout.nodes[i]]));
    const url = await script;
    // A long layout that is no longer wanted is stopped. A short one costs less than a new worker.
    if (this.engine?.isTiedUp) {
      this.engine.elk.terminateWorker();
      this.engine = undefined;
    }
    const engine = (this.engine ??= { elk: new Elk({ workerFactory: () => new Worker(url) }) });
    engine.isTiedUp = isLarge(view);
    const layout = await layOutGraph(engine.elk, view, earlier);
    engine.isTiedUp = false;
    return layout;
  }
}
