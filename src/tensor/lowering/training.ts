import { dense } from '../program/elementwise.js';
import { floatWord } from '../program/instructions.js';
import { sizeOf } from '../program/view.js';
import { lowering, type Lowerings } from './lowering.js';

/** Kernels of our own. Other back ends get the same results from ordinary operations. */
export const ownKernels = { noise: 'CausewayNoise', adam: 'CausewayAdam' } as const;

export interface NoiseAttributes {
  shape: number[];
  stream: number;
}

export interface AdamAttributes {
  firstRate: number;
  secondRate: number;
  epsilon: number;
}

export const training: Lowerings = {
  [ownKernels.noise]: lowering<NoiseAttributes>(({ graph, inputs: { key }, attributes: { shape, stream } }) => {
    const out = graph.array(shape);
    graph.emit({ kind: 'noise', words: [sizeOf(shape), stream, out, dense(graph, key)], writes: [out.buffer] });
    return out;
  }),

  // It changes its variables in place, so it is used only while a step is recorded.
  [ownKernels.adam]: lowering<AdamAttributes>(({ graph, inputs, attributes }) => {
    const state = [inputs.weights, inputs.firstMoment, inputs.secondMoment];
    const scalars = [inputs.gradientScale, inputs.stepSize, inputs.secondCorrection, inputs.decay];
    const rates = [attributes.firstRate, attributes.secondRate, attributes.epsilon].map(floatWord);
    const writes = state.map(({ buffer }) => buffer);
    graph.emit({
      kind: 'adam',
      words: [sizeOf(inputs.weights.shape), ...state, dense(graph, inputs.gradient), ...scalars, ...rates],
      writes,
    });
    for (const buffer of writes) graph.changed(buffer);
    return [];
  }),
};
