import { dense, reshape } from './elementwise.js';
import type { Graph } from './graph.js';
import { reductions, type Reduction } from './instructions.js';
import { sizeOf, type View } from './view.js';

/** Reduces along these axes, which stay with length 1. Each run of neighbouring axes takes one instruction. */
export function reduce(graph: Graph, name: Reduction, view: View, axes: readonly number[]): View {
  const wanted = (axis: number): boolean => axes.includes(axis) && view.shape[axis] !== 1;
  const first = view.shape.findIndex((_, axis) => wanted(axis));
  if (first < 0) return view;
  let end = first + 1;
  while (end < view.shape.length && (wanted(end) || view.shape[end] === 1)) end++;

  const [outer, length, inner] = [view.shape.slice(0, first), view.shape.slice(first, end), view.shape.slice(end)].map(
    sizeOf,
  );
  const reduced = graph.once([name, view, first, end], () => {
    const out = graph.array([outer, inner]);
    graph.emit({
      kind: 'reduce',
      words: [reductions.indexOf(name), outer, length, inner, out, dense(graph, view)],
      writes: [out.buffer],
    });
    return out;
  });
  const shape = view.shape.map((size, axis) => (axis >= first && axis < end ? 1 : size));
  return reduce(graph, name, reshape(graph, reduced, shape), axes);
}
