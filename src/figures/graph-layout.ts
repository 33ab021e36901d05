import type { ELK, ElkNode } from 'elkjs/lib/elk-api.js';
import type { GraphView } from '../graph/view.js';
import type { Box, Point } from './geometry.js';
import { sizeOf } from './graph-labels.js';

/** The pixels in one unit of `place`, unless the places call for another scale. */
export const usualUnit = 1000;
/** A graph that would be wider than this from left to right is laid out from the top down. */
const widest = 1100;
const tallestNode = 112;

/** Past this size, laying out takes minutes. */
export const mostDrawn = { nodes: 1500, edges: 4000 };

/** A large graph gets a quicker layout, which is less tidy. */
export function isLarge({ edges }: Pick<GraphView, 'edges'>): boolean {
  return edges.length > 300;
}

export function isDrawable({ nodes, edges }: GraphView): boolean {
  return nodes.length <= mostDrawn.nodes && edges.length <= mostDrawn.edges;
}

/** Its bounds, and its boxes and curves in the order of the view's nodes and edges. */
export interface GraphLayout extends Box {
  unit: number;
  nodes: Box[];
  /** Each edge from its cause to its effect, as the control points of cubic curves. */
  edges: Point[][];
}

/** Along the longest directed path. A cycle is gone round once at most. */
function widthAcross({ nodes, edges }: GraphView): number {
  const widths = new Map(nodes.map((node) => [node.name, sizeOf(node).width + 56]));
  const reaches = new Map<string, number>();
  const causes = new Map(nodes.map(({ name }): [string, string[]] => [name, []]));
  for (const { from, to, kind } of edges) if (kind === 'cause') causes.get(to)?.push(from);
  const reachOf = (name: string): number => {
    if (!reaches.has(name)) {
      reaches.set(name, 0);
      reaches.set(name, (widths.get(name) ?? 0) + Math.max(0, ...(causes.get(name) ?? []).map(reachOf)));
    }
    return reaches.get(name) ?? 0;
  };
  return Math.max(0, ...nodes.map(({ name }) => reachOf(name)));
}

/**
 * Causes before their effects, whatever their places. The layout does not depend on the estimate shown, so it holds still
 * between them. Nodes that were drawn `earlier` keep their order within a layer.
 */
export async function layOutGraph(elk: ELK, view: GraphView, earlier = new Map<string, Point>()): Promise<GraphLayout> {
  const { nodes, edges } = view;
  const isOverTime = nodes.some(({ step }) => step !== undefined);
  const isDownward = !isOverTime && widthAcross(view) > widest;
  const ids = new Map(nodes.map(({ name }, index) => [name, `n${index}`]));
  const parents = new Map<string, number>();
  for (const { to } of edges) parents.set(to, (parents.get(to) ?? 0) + 1);
  const isHasty = isLarge({ edges });
  const isFamiliar = nodes.filter(({ name }) => earlier.has(name)).length > nodes.length / 2;
  const graph: ElkNode = {
    id: 'root',
    layoutOptions: {
      'elk.algorithm': 'layered',
      'elk.direction': isDownward ? 'DOWN' : 'RIGHT',
      'elk.edgeRouting': 'SPLINES',
      'elk.padding': '[top=8,left=8,bottom=8,right=8]',
      'elk.spacing.nodeNode': '14',
      'elk.spacing.edgeEdge': '6',
      'elk.spacing.edgeNode': '12',
      'elk.layered.spacing.nodeNodeBetweenLayers': isDownward ? '28' : '56',
      'elk.layered.spacing.edgeEdgeBetweenLayers': '4',
      'elk.layered.nodePlacement.strategy': isHasty ? 'SIMPLE' : 'NETWORK_SIMPLEX',
      'elk.layered.thoroughness': isHasty ? '1' : '7',
      'elk.layered.crossingMinimization.semiInteractive': String(isFamiliar),
      'elk.partitioning.activate': String(isOverTime),
    },
    children: nodes.map((node, index) => {
      const [{ width, height }, before] = [sizeOf(node), earlier.get(node.name)];
      const arrowheads = 7 * (parents.get(node.name) ?? 0);
      return {
        id: `n${index}`,
        layoutOptions: {
          'elk.partitioning.partition': String(node.step ?? 0),
          ...(before && { 'elk.position': `(${before.x},${before.y})` }),
        },
        width: isDownward ? Math.max(width, Math.min(2 * arrowheads, 2 * tallestNode)) : width,
        height: isDownward ? height : Math.max(height, Math.min(arrowheads, tallestNode)),
      };
    }),
    edges: edges.map(({ from, to, kind }, index) => ({
      id: `e${index}`,
      sources: [ids.get(from) ?? from],
      targets: [ids.get(to) ?? to],
      // Where a hidden cause would close a loop, it is the edge to turn round.
      layoutOptions: { 'elk.layered.priority.direction': kind === 'cause' ? '10' : '0' },
    })),
  };
  const placed = await elk.layout(graph);
  return {
    x: 0,
    y: 0,
    unit: usualUnit,
    width: placed.width ?? 0,
    height: placed.height ?? 0,
    nodes: (placed.children ?? []).map(({ x = 0, y = 0, width = 0, height = 0 }) => ({ x, y, width, height })),
    edges: (placed.edges ?? []).map(({ sections = [] }) =>
      sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint]),
    ),
  };
}
