// One drawing of the graph, with the handles that the canvas adds to it.
import { svg, type Canvas } from '../../src/figures/canvas.js';
import { centredOn, centreOf, grown, holds, type Box, type Point } from '../../src/figures/geometry.js';
import type { GraphLayout } from '../../src/figures/graph-layout.js';
import { freeSpot } from '../../src/figures/graph-places.js';
import { curveBetween } from '../../src/figures/graph-routes.js';
import { curveThrough, drawGraph, markOf, type NodeMark } from '../../src/figures/graph.js';
import { edgeKey, type EstimateView, type GraphView, type NodeView } from '../../src/graph/view.js';
import type { Arrow } from '../../src/model/gesture.js';
import type { Position } from '../../src/model/model.js';

export interface SceneNode extends NodeView {
  variable: string;
  mark: NodeMark;
  box: Box;
  element: SVGElement;
}

export interface SceneEdge {
  /** No node has the same. */
  name: string;
  kind: Arrow['kind'];
  from: SceneNode;
  to: SceneNode;
  path: SVGElement;
  /** Wider than the line, to be easy to hit. */
  element: SVGElement;
}

export type Part = SceneNode | SceneEdge;

export const isNode = (part: Part | undefined): part is SceneNode => part !== undefined && 'box' in part;

export function arrowOf({ from, to, kind }: Pick<SceneEdge, 'from' | 'to' | 'kind'>): Arrow {
  const lag = from.step && to.step ? to.step - from.step : 0;
  return { from: from.variable, to: to.variable, kind, lag };
}

export const describeEdge = ({ from, to, kind }: SceneEdge): string =>
  `${from.name} ${kind === 'hidden' ? '↔' : '→'} ${to.name}`;

function handle(name: string, { x, y }: Point, tip: string, ...shapes: SVGElement[]): SVGElement {
  const attributes = { class: `handle ${name}`, transform: `translate(${x},${y})`, 'aria-hidden': 'true' };
  return svg(document, 'g', attributes, svg(document, 'title', {}, tip), ...shapes);
}

export class Scene {
  readonly picture: SVGElement;
  readonly nodes: SceneNode[];
  readonly edges: SceneEdge[];

  constructor(
    canvas: Canvas,
    readonly view: GraphView,
    readonly layout: GraphLayout,
    readonly estimate?: EstimateView,
  ) {
    const picture = (this.picture = drawGraph(canvas, view, layout, estimate));
    picture.setAttribute('role', 'group');
    picture.style.translate = `${layout.x}px ${layout.y}px`;
    const elements = picture.querySelectorAll<SVGElement>('.node');
    this.nodes = view.nodes.map((node, i) =>
      this.equip({
        variable: node.name,
        ...node,
        mark: markOf(node, estimate),
        box: layout.nodes[i],
        element: elements[i],
      }),
    );
    const named = new Map(this.nodes.map((node) => [node.name, node]));
    this.edges = Array.from(picture.querySelectorAll<SVGElement>('.edge'), (path) => {
      const own = view.edges[Number(path.dataset.index)];
      const [from, to] = [own.from, own.to].map((name) => named.get(name) as SceneNode);
      const attributes = { class: 'grip', d: path.getAttribute('d') ?? '', role: 'button', tabindex: -1 };
      const element = svg(
        document,
        'path',
        attributes,
        ...Array.from(path.children, (title) => title.cloneNode(true) as Element),
      );
      const edge = { name: edgeKey(own), kind: own.kind, from, to, path, element };
      element.setAttribute('aria-label', describeEdge(edge));
      path.after(element);
      return edge;
    });
  }

  partOf(target: EventTarget | null): Part | undefined {
    return [...this.nodes, ...this.edges].find(({ element }) => element.contains(target as Node));
  }

  named(name: string | undefined): Part | undefined {
    return [...this.nodes, ...this.edges].find((part) => part.name === name);
  }

  nodeAt(point: Point): SceneNode | undefined {
    return this.nodes.findLast(({ box }) => holds(grown(box, 6), point));
  }

  edgesAt(node: SceneNode): SceneEdge[] {
    return this.edges.filter(({ from, to }) => from === node || to === node);
  }

  /** Clear of every node. */
  get freePoint(): Point {
    const size = { width: 130, height: 40 };
    return centreOf(freeSpot(centredOn(centreOf(this.layout), size), this.layout.nodes, 12));
  }

  /** To about a pixel. */
  positionOf({ x, y }: Point): Position {
    const { unit } = this.layout;
    const decimals = Math.min(Math.max(0, Math.round(Math.log10(unit))), 12);
    return [Number((x / unit).toFixed(decimals)), Number((y / unit).toFixed(decimals))];
  }

  /** The nearest node that way. One that is off to the side counts as further. */
  neighbour(from: SceneNode, [x, y]: Position): SceneNode | undefined {
    const start = centreOf(from.box);
    const costs = this.nodes.map(({ box }) => {
      const [across, down] = [centreOf(box).x - start.x, centreOf(box).y - start.y];
      const ahead = across * x + down * y;
      return ahead > 14 ? ahead + 2 * Math.abs(across * y + down * x) : Infinity;
    });
    const least = Math.min(...costs);
    return least === Infinity ? undefined : this.nodes[costs.indexOf(least)];
  }

  /** Shows a node elsewhere, until the text has caught up. */
  shift(node: SceneNode, box: Box): void {
    const home = this.layout.nodes[this.nodes.indexOf(node)];
    node.box = box;
    node.element.setAttribute('transform', `translate(${box.x - home.x},${box.y - home.y})`);
    for (const { from, to, path, element } of this.edgesAt(node))
      for (const own of [path, element]) own.setAttribute('d', curveThrough(curveBetween(from.box, to.box)));
  }

  /** Fades the edges that do not touch this node. */
  spotlight(node: SceneNode | undefined): void {
    for (const { from, to, path } of this.edges)
      path.classList.toggle('faded', node !== undefined && from !== node && to !== node);
  }

  private equip(node: SceneNode): SceneNode {
    const { element, box, mark, name, label } = node;
    element.setAttribute('role', 'button');
    element.setAttribute('aria-label', `${label ?? name}, ${mark}`);
    element.tabIndex = -1;
    element.append(
      handle(
        'link',
        { x: box.x + box.width + 4, y: centreOf(box).y },
        'Drag to draw an arrow. With Shift it is bidirected.',
        svg(document, 'circle', { r: 8 }),
        svg(document, 'path', { d: 'M-4,0H4M1,-3L4,0L1,3' }),
      ),
    );
    if (this.estimate && (mark === 'variable' || mark === 'adjusted'))
      element.append(
        handle(
          'adjust',
          { x: box.x + 2, y: box.y + 1 },
          mark === 'adjusted' ? 'Stop adjusting for it' : 'Adjust for it',
          svg(document, 'path', { class: 'box', d: 'M-7,-7H7V7H-7z' }),
          svg(document, 'path', { d: mark === 'adjusted' ? 'M-4,0L-1,3L4,-3' : 'M-3,0H3M0,-3V3' }),
        ),
      );
    return node;
  }
}
