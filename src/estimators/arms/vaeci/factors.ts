import * as tf from '@tensorflow/tfjs-core';
import type { Design } from '../../../data/design.js';
import { mean } from '../../../stats/vector.js';
import { hostArray } from '../../../tensor/host-array.js';
import { mapValues } from '../../../tensor/map-values.js';
import type { Session } from '../../../tensor/session.js';
import type { FactorTable } from '../../answer.js';
import type { BeliefNet, Latent } from './latents.js';

/**
 * The paper's Appendix A.3: a dummy row has ones in one variable's columns. A latent's response to it is how far
 * its mean moves from that of a row of zeros, as a share of its response to ones in all columns.
 */
export async function factorTable(session: Session, net: BeliefNet, design: Design): Promise<FactorTable> {
  const variables = [...new Set(design.variables)];
  const dummy = (isSet: (variable: string) => boolean): number[] => [
    1,
    ...design.variables.map((variable) => Number(isSet(variable))),
  ];
  const rows = [
    dummy(() => false),
    dummy(() => true),
    ...variables.map((own) => dummy((variable) => variable === own)),
  ];
  const means = await session.predict({ x: hostArray(rows.flat(), [rows.length, rows[0].length]) }, ({ x }, noise) => {
    const zeros = tf.zeros([x.shape[0], 1]);
    return mapValues<Latent, tf.Tensor>(
      net.explain(net.outcomeBranch(x, zeros, noise), x, zeros, zeros, noise).latents,
      ({ value }) => value,
    );
  });
  const latents = Object.keys(means).sort();
  const response = (latent: string, row: number): number => {
    const {
      shape: [, size],
      values,
    } = means[latent];
    return mean(Float64Array.from({ length: size }, (_, j) => Math.abs(values[row * size + j] - values[j])));
  };
  return {
    variables,
    latents,
    ratios: variables.map((_, i) => latents.map((latent) => response(latent, i + 2) / (response(latent, 1) || 1))),
  };
}
