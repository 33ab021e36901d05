import { copyInto, dense } from './elementwise.js';
import type { Graph, Instruction, Word } from './graph.js';
import { broadcast, coalesce, isWhole, sizeOf, toRank, type View } from './view.js';

/**
 * `out[batch, i, j] = Σₖ left[batch, i, k] right[batch, k, j]`, where `i` and `k` may each be up to three
 * axes: `left` is [batch, ...rows, ...depth], `right` is [batch, depth, columns], `out` is [batch, ...rows, columns].
 */
export function multiplyInto(graph: Graph, out: View, left: View, right: View): void {
  if (sizeOf(out.shape) === 0 || right.shape[1] === 0) copyInto(graph, out, graph.filled(0));
  else graph.emit(instructionFor(out, left, contiguousRows(graph, right)));
}

/** The product as a new array, into which a later addition can be merged. */
export function multiply(graph: Graph, left: View, right: View, rowAxes = 1): View {
  return graph.once(['product', left, right, rowAxes], () => {
    const out = graph.array([...left.shape.slice(0, 1 + rowAxes), right.shape[2]]);
    multiplyInto(graph, out, left, right);
    if (sizeOf(out.shape) === 0 || right.shape[1] === 0) return out;
    const packable = contiguousRows(graph, right);
    graph.origins.set(out.buffer, {
      kind: 'product',
      columns: right.shape[2],
      adding(addend, hasRows, buffer) {
        const isSpare =
          hasRows && isWhole(addend) && addend.buffer !== left.buffer && addend.buffer !== packable.buffer;
        return {
          ...instructionFor({ ...out, buffer }, left, packable, [addend, Number(hasRows)]),
          overwritable: isSpare ? [addend.buffer] : [],
        };
      },
    });
    return out;
  });
}

function instructionFor(out: View, left: View, right: View, addend: Word[] = [-1, 0]): Instruction {
  const axes = (view: View, first: number, end?: number): number[] => {
    const [merged] = coalesce([
      { ...view, shape: view.shape.slice(first, end), strides: view.strides.slice(first, end) },
    ]);
    const { shape, strides } = toRank(merged, 3);
    return [...shape, ...strides];
  };
  const rowsEnd = out.shape.length - 1;
  const batches = [out.shape[0], out.strides[0], left.strides[0], right.strides[0]];
  const indices = [...axes(out, 1, rowsEnd), ...axes(left, 1, rowsEnd), ...axes(left, rowsEnd)];
  return {
    kind: 'product',
    words: [out, left, right, ...addend, ...batches, ...indices, right.shape[2], right.strides[1]],
    writes: [out.buffer],
  };
}

/** A transposed weight is copied once, however many steps of a recurrent network use it. */
function contiguousRows(graph: Graph, right: View): View {
  if (right.shape[2] === 1 || right.strides[2] === 1) return right;
  const distinct = right.strides[0] === 0 ? { ...right, shape: right.shape.with(0, 1) } : right;
  return broadcast(dense(graph, distinct), right.shape);
}
