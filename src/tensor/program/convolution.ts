import type { backend_util } from '@tensorflow/tfjs-core';
import { copyInto, pad, reshape } from './elementwise.js';
import type { Graph } from './graph.js';
import { multiply, multiplyInto } from './product.js';
import { narrow, permute, sizeOf, toRank, type View } from './view.js';

/** One spatial axis of a convolution. Output `o` reads the input at `o * stride + tap * dilation - before`. */
interface Sweep {
  outputs: number;
  taps: number;
  stride: number;
  dilation: number;
  before: number;
}

export type Geometry = backend_util.Conv2DInfo;

function sweepsOf(g: Geometry): Sweep[] {
  return [
    {
      outputs: g.outHeight,
      taps: g.filterHeight,
      stride: g.strideHeight,
      dilation: g.dilationHeight,
      before: g.padInfo.top,
    },
    {
      outputs: g.outWidth,
      taps: g.filterWidth,
      stride: g.strideWidth,
      dilation: g.dilationWidth,
      before: g.padInfo.left,
    },
  ];
}

/** Every window of [image, y, x, channel] as a view of [image, y, x, tapY, tapX, channel]. Only the padding copies. */
function windowsOf(graph: Graph, images: View, sweeps: Sweep[]): View {
  const margins = sweeps.map(({ outputs, taps, stride, dilation, before }, i): [number, number] => [
    Math.max(before, 0),
    Math.max((outputs - 1) * stride + (taps - 1) * dilation + 1 - before - images.shape[i + 1], 0),
  ]);
  const padded = pad(graph, images, [[0, 0], ...margins, [0, 0]]);
  const [image, y, x, channel] = padded.strides;
  const [down, across] = sweeps;
  return {
    ...padded,
    offset: padded.offset + Math.max(-down.before, 0) * y + Math.max(-across.before, 0) * x,
    shape: [images.shape[0], down.outputs, across.outputs, down.taps, across.taps, images.shape[3]],
    strides: [image, y * down.stride, x * across.stride, y * down.dilation, x * across.dilation, channel],
  };
}

/** [a, b, c, columns] as the right side of a product. */
function asMatrix(graph: Graph, view: View): View {
  return reshape(graph, view, [1, sizeOf(view.shape.slice(0, 3)), view.shape[3]]);
}

export function convolve(graph: Graph, images: View, filter: View, geometry: Geometry): View {
  const windows = windowsOf(graph, images, sweepsOf(geometry));
  return reshape(graph, multiply(graph, toRank(windows, 7), asMatrix(graph, filter), 3), geometry.outShape);
}

/** The same windows, summed over their positions in place of their taps. */
export function filterGradient(graph: Graph, images: View, gradient: View, geometry: Geometry): View {
  const windows = permute(windowsOf(graph, images, sweepsOf(geometry)), [3, 4, 5, 0, 1, 2]);
  return reshape(graph, multiply(graph, toRank(windows, 7), asMatrix(graph, gradient), 3), geometry.filterShape);
}

/**
 * The inputs at one remainder modulo the stride are reached by a fixed subset of the taps. Each such phase is
 * a convolution of the gradient with those taps reversed, so no work is spent on the zeros of an upsampling.
 */
export function inputGradient(graph: Graph, gradient: View, filter: View, geometry: Geometry): View {
  const out = graph.array(geometry.inShape);
  const [down, across] = sweepsOf(geometry).map((sweep, i) => phasesOf(sweep, geometry.inShape[i + 1]));
  for (const phases of down.flatMap((first) => across.map((second) => [first, second]))) {
    const target = phases.reduce(
      (view, { first, step, sweep }, i) => narrow(view, i + 1, first, sweep.outputs, step),
      out,
    );
    if (phases.some(({ sweep }) => sweep.taps === 0)) {
      copyInto(graph, target, graph.filled(0));
      continue;
    }
    const taps = phases.reduce(
      (view, { lastTap, tapStep, sweep }, i) => narrow(view, i, lastTap, sweep.taps, -tapStep),
      filter,
    );
    const windows = windowsOf(
      graph,
      gradient,
      phases.map(({ sweep }) => sweep),
    );
    multiplyInto(graph, toRank(target, 5), toRank(windows, 7), asMatrix(graph, permute(taps, [0, 1, 3, 2])));
  }
  return out;
}

interface Phase {
  /** The inputs `first`, `first + step`, … */
  first: number;
  step: number;
  /** The taps `lastTap`, `lastTap - tapStep`, … */
  lastTap: number;
  tapStep: number;
  sweep: Sweep;
}

/** TensorFlow.js allows a stride or a dilation, never both. */
function phasesOf({ taps, stride, dilation, before }: Sweep, inputs: number): Phase[] {
  return Array.from({ length: Math.min(stride, inputs) }, (_, first) => {
    const firstTap = (first + before) % stride;
    const count = Math.max(Math.ceil((taps - firstTap) / stride), 0);
    const lastTap = firstTap + (count - 1) * stride;
    const sweep = {
      outputs: Math.ceil((inputs - first) / stride),
      taps: count,
      stride: 1,
      dilation,
      before: (lastTap * dilation - first - before) / stride,
    };
    return { first, step: stride, lastTap, tapStep: stride, sweep };
  });
}
