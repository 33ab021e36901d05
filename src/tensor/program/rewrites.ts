// Patterns that TensorFlow.js and its gradients write all the time, and the one instruction that each comes to.
import type { Graph } from './graph.js';
import type { MapFunction } from './instructions.js';
import { isWhole, sameView, uniformValue, type View } from './view.js';

export type Rewrite = View | { function: MapFunction; inputs: View[] };

/** The inputs of the element-wise function that made this whole array. */
function madeBy(graph: Graph, view: View | undefined, name: MapFunction): View[] | undefined {
  const origin = view && graph.origins.get(view.buffer);
  if (!view || origin?.kind !== 'map' || origin.function !== name || !isWhole(view)) return undefined;
  return origin.inputs[0].shape.join() === view.shape.join() ? origin.inputs : undefined;
}

/** `x`, if the view is `1 - x`. */
function complementOf(graph: Graph, view: View | undefined): View | undefined {
  const inputs = madeBy(graph, view, 'subtract');
  return inputs && uniformValue(inputs[0]) === 1 ? inputs[1] : undefined;
}

/** A gradient times the slope of a rectifier, a sigmoid or a hyperbolic tangent. */
function activationGradient(graph: Graph, gradient: View, slope: View): Rewrite | undefined {
  const step = madeBy(graph, slope, 'step');
  if (step && uniformValue(step[1]) === 0) return { function: 'reluGradient', inputs: [gradient, step[0]] };

  const factors = madeBy(graph, slope, 'multiply');
  const complemented = complementOf(graph, factors?.[1]);
  if (factors && complemented && sameView(factors[0], complemented))
    return { function: 'sigmoidGradient', inputs: [gradient, complemented] };

  const square = madeBy(graph, complementOf(graph, slope), 'multiply');
  return square && sameView(square[0], square[1])
    ? { function: 'tanhGradient', inputs: [gradient, square[0]] }
    : undefined;
}

export function rewrite(graph: Graph, name: MapFunction, [a, b]: View[]): Rewrite | undefined {
  if (name === 'multiply' || name === 'add') {
    const neutral = name === 'add' ? 0 : 1;
    // A variable may change before the result is used, so its result must be a copy.
    if (uniformValue(a) === neutral && !b.buffer.block) return b;
    if (uniformValue(b) === neutral && !a.buffer.block) return a;
  }
  if (name === 'power' && uniformValue(b) === 2) return { function: 'multiply', inputs: [a, a] };
  return name === 'multiply' ? (activationGradient(graph, a, b) ?? activationGradient(graph, b, a)) : undefined;
}
