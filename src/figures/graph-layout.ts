import type { ELK, ElkNode, ElkPoint } from 'elkjs/lib/elk-api.js';
import type { GraphView } from '../graph/view.js';
import { shortened, textWidth } from './canvas.js';

export const nodeFontSize = 13;
const nodeHeight = 28;

/** Past this size, laying out takes minutes. */
export const mostDrawn = { nodes: 1500, edges: 4000 };

/** A large graph gets a quicker layout, which is less tidy. */
export function isLarge({ edges }: Pick<GraphView, 'edges'>): boolean {
  return edges.length > 300;
}

export function isDrawable({ nodes, edges }: GraphView): boolean {
  return nodes.length <= mostDrawn.nodes && edges.length <= mostDrawn.edges;
}

export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
}

/** Places, in the order of the view's nodes and edges. */
export interface GraphLayout {
  width: number;
  height: number;
  nodes: Box[];
  /** Each edge from its cause to its effect, as the control points of cubic curves. */
  edges: ElkPoint[][];
}

export function nodeLabel(name: string): string {
  return shortened(name, 28);
}

/**
 * Causes to the left of their effects. The layout does not depend on the estimate shown, so it holds still between them.
 * Nodes that have `heights` from an earlier layout keep their order from top to bottom.
 */
export async function layOutGraph(
  elk: ELK,
  { nodes, edges }: GraphView,
  heights = new Map<string, number>(),
): Promise<GraphLayout> {
  const ids = new Map(nodes.map(({ name }, index) => [name, `n${index}`]));
  const parents = new Map<string, number>();
  for (const { to } of edges) parents.set(to, (parents.get(to) ?? 0) + 1);
  const isHasty = isLarge({ edges });
  const isFamiliar = nodes.filter(({ name }) => heights.has(name)).length > nodes.length / 2;
  const graph: ElkNode = {
    id: 'root',
    layoutOptions: {
      'elk.algorithm': 'layered',
      'elk.direction': 'RIGHT',
      'elk.edgeRouting': 'SPLINES',
      'elk.padding': '[top=8,left=8,bottom=8,right=8]',
      'elk.spacing.nodeNode': '14',
      'elk.spacing.edgeEdge': '6',
      'elk.spacing.edgeNode': '12',
      'elk.layered.spacing.nodeNodeBetweenLayers': '56',
      'elk.layered.spacing.edgeEdgeBetweenLayers': '4',
      'elk.layered.nodePlacement.strategy': isHasty ? 'SIMPLE' : 'NETWORK_SIMPLEX',
      'elk.layered.thoroughness': isHasty ? '1' : '7',
      'elk.layered.crossingMinimization.semiInteractive': String(isFamiliar),
      'elk.partitioning.activate': String(nodes.some(({ step }) => step !== undefined)),
    },
    children: nodes.map(({ name, step = 0 }) => ({
      id: ids.get(name) ?? name,
      layoutOptions: {
        'elk.partitioning.partition': String(step),
        ...(heights.has(name) && { 'elk.position': `(0,${heights.get(name) ?? 0})` }),
      },
      width: Math.max(44, textWidth(nodeLabel(name), nodeFontSize) + 22),
      // Room for the arrowheads.
      height: Math.min(Math.max(nodeHeight, 7 * (parents.get(name) ?? 0)), 4 * nodeHeight),
    })),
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
    width: placed.width ?? 0,
    height: placed.height ?? 0,
    nodes: (placed.children ?? []).map(({ x = 0, y = 0, width = 0, height = 0 }) => ({ x, y, width, height })),
    edges: (placed.edges ?? []).map(({ sections = [] }) =>
      sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint]),
    ),
  };
}
