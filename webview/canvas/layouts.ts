// Lays graphs out in a worker, so that a large one never holds up the panel, and keeps them still from edit to edit.
import Elk, { type ELK } from 'elkjs/lib/elk-api.js';
import { centredOn, centreOf, type Box, type Point } from '../../src/figures/geometry.js';
import { sizeOf } from '../../src/figures/graph-labels.js';
import { isLarge, layOutGraph, type GraphLayout } from '../../src/figures/graph-layout.js';
import { needsElk, withPlaces } from '../../src/figures/graph-places.js';
import { edgeKey, type GraphView } from '../../src/graph/view.js';

/** A webview can start a worker only from a blob. */
const script = fetch(document.body.dataset.layout ?? '')
  .then((response) => response.blob())
  .then((blob) => URL.createObjectURL(blob));

const structureOf = ({ nodes, edges }: GraphView): string =>
  JSON.stringify([nodes.map(({ name, label }) => [name, label]), edges.map(edgeKey)]);

export class Layouts {
  private engine = this.startEngine();
  private last?: { view: GraphView; layout: GraphLayout };
  /** Where nodes are while they have no place, and the curves that ELK drew between them. */
  private homes = { nodes: new Map<string, Box>(), edges: new Map<string, Point[]>() };
  private calls = 0;

  forget(): void {
    this.last = undefined;
  }

  /**
   * A gesture moves no node but its own, so that the next can follow at once; typing has ELK lay the graph out again.
   * `isStill` says that there is nothing new to bring into view. An overtaken promise may never settle.
   */
  async of(view: GraphView, isGesture: boolean): Promise<{ layout: GraphLayout; isStill: boolean }> {
    const [{ last }, call] = [this, ++this.calls];
    const before = new Map(last?.view.nodes.map((node) => [node.name, node]));
    const added = view.nodes.filter(({ name }) => !before.has(name));
    const moved = view.nodes.filter(({ name, position }) => String(position) !== String(before.get(name)?.position));
    const isSmall = last !== undefined && moved.length <= 1 && added.length <= 1;
    const holds = isSmall && (isGesture || !needsElk(view) || structureOf(view) === structureOf(last.view));
    if (holds) this.carryOver(last.view, view);
    else {
      const free = needsElk(view) ? await this.compute(view, moved.length <= 1 ? last : undefined) : undefined;
      if (call !== this.calls) return new Promise(() => undefined);
      this.homes = {
        nodes: new Map(free?.nodes.map((box, i) => [view.nodes[i].name, box])),
        edges: new Map(free?.edges.map((curve, i) => [edgeKey(view.edges[i]), curve])),
      };
    }
    const start = {
      nodes: view.nodes.map(({ name }) => this.homes.nodes.get(name)),
      edges: view.edges.map((edge) => this.homes.edges.get(edgeKey(edge))),
    };
    const layout = withPlaces(view, start, isSmall ? last.layout.unit : undefined);
    view.nodes.forEach(
      ({ name, position }, i) => position ?? start.nodes[i] ?? this.homes.nodes.set(name, layout.nodes[i]),
    );
    this.last = { view, layout };
    return { layout, isStill: holds && view.nodes.every(({ position }, i) => position ?? start.nodes[i]) };
  }

  /** A node that has another name or label keeps its spot, in a box of the new size. */
  private carryOver(before: GraphView, { nodes }: GraphView): void {
    const gone = before.nodes.filter(({ name }) => !nodes.some((node) => node.name === name));
    for (const node of nodes) {
      const former = before.nodes.find(({ name }) => name === node.name) ?? (gone.length === 1 ? gone[0] : undefined);
      const home = former && this.homes.nodes.get(former.name);
      if (!home || (former.name === node.name && former.label === node.label)) continue;
      this.homes.nodes.set(node.name, centredOn(centreOf(home), sizeOf(node)));
      for (const key of this.homes.edges.keys()) if (key.split('\n').includes(node.name)) this.homes.edges.delete(key);
    }
  }

  private startEngine(): { elk: Promise<ELK>; isTiedUp?: boolean } {
    return { elk: script.then((url) => new Elk({ workerFactory: () => new Worker(url) })) };
  }

  private async compute(view: GraphView, last: Layouts['last']): Promise<GraphLayout> {
    // A long layout that is no longer wanted is stopped. A short one costs less than a new worker.
    if (this.engine.isTiedUp) {
      void this.engine.elk.then((elk) => elk.terminateWorker());
      this.engine = this.startEngine();
    }
    const { engine } = this;
    engine.isTiedUp = isLarge(view);
    const earlier = new Map(last?.view.nodes.map(({ name }, i) => [name, last.layout.nodes[i]]));
    const layout = await layOutGraph(await engine.elk, view, earlier);
    engine.isTiedUp = false;
    return layout;
  }
}
