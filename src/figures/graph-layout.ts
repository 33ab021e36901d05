import Elk, { type ElkNode, type ElkPoint } from 'elkjs/lib/elk.bundled.js';
import type { GraphView } from '../model/graph-view.js';
import { shortened, textWidth } from './canvas.js';

export const nodeFontSize = 13;
const nodeHeight = 28;

/** Past this size, laying out takes many seconds. */
export const mostDrawn = { nodes: 300, edges: 900 };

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

/** Causes to the left of their effects. The layout does not depend on the estimate shown, so it holds still between them. */
export async function layOutGraph({ nodes, edges }: GraphView): Promise<GraphLayout> {
  const ids = new Map(nodes.map(({ name }, index) => [name, `n${index}`]));
  const degree = (name: string, end: 'from' | 'to'): number => edges.filter((edge) => edge[end] === name).length;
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
      'elk.layered.nodePlacement.strategy': 'NETWORK_SIMPLEX',
      'elk.partitioning.activate': String(nodes.some(({ step }) => step !== undefined)),
    },
    children: nodes.map(({ name, step = 0 }) => ({
      id: ids.get(name) ?? name,
      layoutOptions: { 'elk.partitioning.partition': String(step) },
      width: Math.max(44, textWidth(nodeLabel(name), nodeFontSize) + 22),
      // Room for the arrowheads.
      height: Math.min(Math.max(nodeHeight, 7 * degree(name, 'to')), 4 * nodeHeight),
    })),
    edges: edges.map(({ from, to, kind }, index) => ({
      id: `e${index}`,
      sources: [ids.get(from) ?? from],
      targets: [ids.get(to) ?? to],
      // Where a hidden cause would close a loop, it is the edge to turn round.
      layoutOptions: { 'elk.layered.priority.direction': kind === 'cause' ? '10' : '0' },
    })),
  };
  const placed = await new Elk().layout(graph);
  return {
    width: placed.width ?? 0,
    height: placed.height ?? 0,
    nodes: (placed.children ?? []).map(({ x = 0, y = 0, width = 0, height = 0 }) => ({ x, y, width, height })),
    edges: (placed.edges ?? []).map(({ sections = [] }) =>
      sections.flatMap(({ startPoint, bendPoints = [], endPoint }) => [startPoint, ...bendPoints, endPoint]),
    ),
  };
}
