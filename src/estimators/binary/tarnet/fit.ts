import * as tf from '@tensorflow/tfjs-core';
import type { Sample } from '../../../data/sample.js';
import type { OptionValues } from '../../../model/options.js';
import type { Fit } from '../../../model/result.js';
import { Random } from '../../../stats/random.js';
import { dot, mean, sum, variance } from '../../../stats/vector.js';
import { startBackend } from '../../../tensor/backend.js';
import { Parameters } from '../../../tensor/layers.js';
import { train } from '../../../tensor/train.js';
import type { FitContext } from '../../descriptor.js';
import { linearBaseline } from '../linear-baseline.js';
import { populations } from '../populations.js';
import type { tarnetOptions } from './descriptor.js';

export async function fit(sample: Sample, context: FitContext<OptionValues<typeof tarnetOptions>>): Promise<Fit> {
  const { options, seed, estimand } = context;
  const backend = await startBackend();
  const isBinary = sample.outcomeType === 'binary';
  const [centre, scale] = isBinary ? [0, 1] : [mean(sample.outcome), Math.sqrt(variance(sample.outcome))];
  const share = mean(sample.treated);
  const { matrix } = sample.covariates;

  const parameters = new Parameters(new Random(seed, 'weights'));
  const hidden = (width: number): number[] => Array<number>(options.layers).fill(width);
  const represent = parameters.perceptron([matrix.columns, ...hidden(options.units)]);
  const heads = [0, 1].map(() => parameters.perceptron([options.units, ...hidden(Math.ceil(options.units / 2)), 1]));
  const predict = ({
    covariates,
    ...baselines
  }: Record<'covariates' | 'untreatedBaseline' | 'treatedBaseline', tf.Tensor>): tf.Tensor[] => {
    const representation = tf.elu(represent(covariates));
    return [baselines.untreatedBaseline, baselines.treatedBaseline].map((baseline, arm) =>
      tf.add(baseline, heads[arm](representation)),
    );
  };
  const column = (values: Float64Array): tf.Tensor => tf.tensor2d(Float32Array.from(values), [sample.rows, 1]);
  const outcome = sample.outcome.map((value) => (value - centre) / scale);
  const [untreatedBaseline, treatedBaseline] = linearBaseline(sample, outcome).map(column);
  const data = {
    untreatedBaseline,
    treatedBaseline,
    covariates: tf.tensor2d(Float32Array.from(matrix.values), [sample.rows, matrix.columns]),
    treated: column(sample.treated),
    outcome: column(outcome),
    // Each arm counts for half of the loss, whatever its size (Eq. 3 of the paper).
    weight: column(sample.treated.map((arm) => 0.5 / (arm ? share : 1 - share))),
  };
  try {
    const training = await train(
      data,
      parameters.variables,
      { ...options, seed, strata: sample.treated },
      context,
      (batch) => {
        const [untreated, treated] = predict(batch);
        const factual = tf.add(untreated, tf.mul(batch.treated, tf.sub(treated, untreated)));
        const loss = isBinary
          ? tf.sub(tf.softplus(factual), tf.mul(batch.outcome, factual))
          : tf.square(tf.sub(factual, batch.outcome));
        return tf.mean(tf.mul(batch.weight, loss));
      },
    );
    const effects = tf.tidy(() => {
      const [untreated, treated] = predict(data).map((output) => (isBinary ? tf.sigmoid(output) : output));
      return tf.sub(treated, untreated).dataSync();
    });
    const membership = sample.treated.map((arm) => populations[estimand].membership(arm, 0));
    const notes = ['A network has no honest standard error of its own, so none is given.'];
    return { value: (scale * dot(membership, effects)) / sum(membership), se: null, backend, training, notes };
  } finally {
    tf.dispose([data, parameters.variables]);
  }
}
