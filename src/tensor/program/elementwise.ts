import { backend_util } from '@tensorflow/tfjs-core';
import { Uncompilable, type Graph, type Instruction, type Word } from './graph.js';
import { mapFunctions, operandRank, type MapFunction } from './instructions.js';
import { rewrite } from './rewrites.js';
import {
  broadcast,
  coalesce,
  isDense,
  isWhole,
  narrow,
  permute,
  sizeOf,
  toRank,
  tryReshape,
  type View,
} from './view.js';

/** Views of one shape, as the shape and the operands of a strided instruction. */
function strided(views: View[]): View[] {
  const merged = coalesce(views);
  if (merged[0].shape.length > operandRank)
    throw new Uncompilable(`it works on more than ${operandRank} dimensions at once`);
  return merged.map((view) => toRank(view, operandRank));
}

const operand = (view: View): Word[] => [view, ...view.strides];

export function copyInto(graph: Graph, target: View, source: View): void {
  if (sizeOf(target.shape) === 0) return;
  let pair = strided([target, broadcast(source, target.shape)]);
  // The kernel transposes quickly when the source is contiguous along the second axis from the end.
  const contiguous = pair[1].strides.indexOf(1);
  if (contiguous >= 0 && contiguous < operandRank - 2) {
    const order = pair[1].shape
      .map((_, axis) => axis)
      .with(contiguous, operandRank - 2)
      .with(operandRank - 2, contiguous);
    pair = pair.map((view) => permute(view, order));
  }
  graph.emit({ kind: 'copy', words: [...pair[0].shape, ...pair.flatMap(operand)], writes: [target.buffer] });
}

/** A copy in a buffer of its own. */
export function copyOf(graph: Graph, view: View): View {
  const copy = graph.array(view.shape);
  copyInto(graph, copy, view);
  return copy;
}

export function dense(graph: Graph, view: View): View {
  return isDense(view) ? view : graph.once(['dense', view], () => copyOf(graph, view));
}

export function reshape(graph: Graph, view: View, shape: readonly number[]): View {
  const reshaped = tryReshape(view, shape) ?? tryReshape(dense(graph, view), shape);
  if (!reshaped) throw new Error(`[${view.shape.join()}] cannot be reshaped to [${shape.join()}].`);
  return reshaped;
}

/** The view with `before` and `after` entries of `value` added to each axis. */
export function pad(graph: Graph, view: View, margins: readonly (readonly [number, number])[], value = 0): View {
  if (margins.flat().every((margin) => margin === 0)) return view;
  return graph.once(['pad', view, ...margins.flat(), value], () => {
    const padded = graph.array(view.shape.map((length, axis) => margins[axis][0] + length + margins[axis][1]));
    let inner = padded;
    margins.forEach(([before, after], axis) => {
      const length = view.shape[axis];
      for (const margin of [narrow(inner, axis, 0, before), narrow(inner, axis, before + length, after)])
        copyInto(graph, margin, graph.filled(value));
      inner = narrow(inner, axis, before, length);
    });
    copyInto(graph, inner, view);
    return padded;
  });
}

/** An element-wise function of views, or numbers, which are broadcast together. */
export function map(graph: Graph, name: MapFunction, ...operands: (View | number)[]): View {
  const views = operands.map((input) => (typeof input === 'number' ? graph.filled(input) : input));
  const shape = views.reduce(
    (common: number[], view) => backend_util.assertAndGetBroadcastShape(common, [...view.shape]),
    [],
  );
  const inputs = views.map((view) => broadcast(view, shape));
  const simpler = rewrite(graph, name, inputs);
  if (simpler) return 'function' in simpler ? map(graph, simpler.function, ...simpler.inputs) : simpler;

  // Along an axis on which no input varies, one value is computed and then broadcast.
  const varying = shape.map((length, axis) =>
    inputs.every(({ strides }) => strides[axis] === 0) ? Math.min(length, 1) : length,
  );
  const narrowed = inputs.map((input) => ({ ...input, shape: varying }));
  return broadcast(
    graph.once([name, ...narrowed], () => emitMap(graph, name, narrowed)),
    shape,
  );
}

function emitMap(graph: Graph, name: MapFunction, inputs: View[]): View {
  const out = graph.array(inputs[0].shape);
  const last = out.shape.findLastIndex((length) => length > 1);
  const readable = inputs.map((input) =>
    last < 0 || input.strides[last] === 0 || input.strides[last] === 1 ? input : dense(graph, input),
  );
  const [target, ...sources] = strided([out, ...readable]);
  const operands = [0, 1, 2].flatMap((i) => operand(sources.at(i) ?? sources[0]));
  const overwritable = readable
    .map(({ buffer }) => buffer)
    .filter((buffer) => readable.every((input) => input.buffer !== buffer || isWhole(input)));
  const [a, b] = inputs;
  const merger =
    name === 'add' ? (productWithAddend(graph, b, a, out) ?? productWithAddend(graph, a, b, out)) : undefined;
  graph.emit({
    merger,
    kind: 'map',
    words: [mapFunctions.indexOf(name), ...target.shape, out, ...operands],
    writes: [out.buffer],
    overwritable,
  });
  graph.origins.set(out.buffer, { kind: 'map', function: name, inputs });
  return out;
}

/** A product can add a bias, or an array of its own shape, as it writes its result. */
function productWithAddend(graph: Graph, product: View, addend: View, out: View): Instruction['merger'] {
  const origin = graph.origins.get(product.buffer);
  if (origin?.kind !== 'product' || !isWhole(product) || addend.buffer === product.buffer) return undefined;
  const last = product.shape.length - 1;
  const isBias =
    product.shape[last] === origin.columns &&
    addend.strides.every((stride, axis) => stride === (axis === last && origin.columns > 1 ? 1 : 0));
  if (!isBias && !isDense(addend)) return undefined;
  return { source: product.buffer, instruction: origin.adding(addend, !isBias, out.buffer) };
}
