// Repairs to the gradients of TensorFlow.js 4.22. They hold on every back end.
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients.js';

type Gradient = tf.GradConfig['gradFunc'];

const runKernel = (name: string, inputs: tf.NamedTensorMap, attributes?: tf.NamedAttrMap): tf.Tensor =>
  tf.engine().runKernel<tf.Tensor>(name, inputs, attributes);

/**
 * A saved output is cut off from the tape, so a second derivative through it is silently wrong. These kernels
 * compute their output again from their saved inputs. In a compiled step that costs nothing.
 */
const inputsOfKernelsThatSaveOutputs: Record<string, string[]> = {
  Elu: ['x'],
  Exp: ['x'],
  Sigmoid: ['x'],
  Tanh: ['x'],
  Softmax: ['logits'],
  Max: ['x'],
  Min: ['x'],
  Pow: ['a', 'b'],
};

function withOutputRecomputed(stock: tf.GradConfig, names: string[]): tf.GradConfig {
  const gradFunc: Gradient = (dy, saved, attributes) => {
    const inputs = Object.fromEntries(names.map((name, i) => [name, saved[i]]));
    const output = runKernel(stock.kernelName, inputs, attributes);
    return stock.gradFunc(dy, [...(stock.inputsToSave ?? []).map((name) => inputs[name]), output], attributes);
  };
  return { kernelName: stock.kernelName, inputsToSave: names, gradFunc };
}

/** Without a gradient of zero, a `where` on a comparison of the input throws. */
function flat(kernelName: string, names: string[]): tf.GradConfig {
  const gradFunc: Gradient = (_, saved) =>
    Object.fromEntries(names.map((name, i) => [name, () => tf.zeros(saved[i].shape)]));
  return { kernelName, inputsToSave: names, gradFunc };
}

/** Sums a gradient over the axes along which its input was broadcast. */
function sumTo(gradient: tf.Tensor, shape: number[]): tf.Tensor {
  const axes = tf.backend_util.getReductionAxes(shape, gradient.shape);
  return tf.reshape(axes.length > 0 ? tf.sum(gradient, axes) : gradient, shape);
}

const replacements: tf.GradConfig[] = [
  ...['Equal', 'NotEqual', 'Less', 'LessEqual', 'Greater', 'GreaterEqual', 'LogicalAnd', 'LogicalOr'].map((name) =>
    flat(name, ['a', 'b']),
  ),
  flat('LogicalNot', ['x']),
  {
    kernelName: 'EluGrad',
    inputsToSave: ['dy', 'y'],
    gradFunc: (upstream, [dy, y]) => ({
      dy: () => runKernel('EluGrad', { dy: upstream as tf.Tensor, y }),
      y: () => tf.mul(tf.mul(upstream as tf.Tensor, dy), tf.cast(tf.lessEqual(y, 0), 'float32')),
    }),
  },
  {
    // The stock gradient adds one slice for each repeat.
    kernelName: 'Tile',
    inputsToSave: ['x'],
    gradFunc: (dy, [x], { reps }) => {
      const sumRepeats = (gradient: tf.Tensor, repeats: number, axis: number): tf.Tensor => {
        if (repeats === 1) return gradient;
        const outer = tf.util.sizeFromShape(x.shape.slice(0, axis));
        return tf.sum(tf.reshape(gradient, [outer, repeats, -1]), 1);
      };
      return { x: () => tf.reshape((reps as number[]).reduce(sumRepeats, dy as tf.Tensor), x.shape) };
    },
  },
];

/** The stock gradient has the wrong shape when one side's batch is broadcast. */
function withBatchesSummed(stock: tf.GradConfig): tf.GradConfig {
  const gradFunc: Gradient = (dy, [a, b], attributes) => {
    const gradients = stock.gradFunc(dy, [a, b], attributes);
    return { a: () => sumTo(gradients.a(), a.shape), b: () => sumTo(gradients.b(), b.shape) };
  };
  return { ...stock, gradFunc };
}

const repairs = [
  ...Object.entries(inputsOfKernelsThatSaveOutputs).map(([name, inputs]) =>
    withOutputRecomputed(tf.getGradient(name), inputs),
  ),
  withBatchesSummed(tf.getGradient('BatchMatMul')),
  ...replacements,
];

/** Call it again after loading another copy of TensorFlow.js, which brings the stock gradients back. */
export function repairGradients(): void {
  for (const repair of repairs) tf.registerGradient(repair);
}
