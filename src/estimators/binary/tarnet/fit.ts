import * as tf from '@tensorflow/tfjs-core';
import type { Sample } from '../../../data/sample.js';
import type { OptionValues } from '../../../model/options.js';
import type { Fit } from '../../../model/result.js';
import { dot, mean, sum, variance } from '../../../stats/vector.js';
import { hostArray } from '../../../tensor/host-array.js';
import { perceptron } from '../../../tensor/layers/dense.js';
import { logisticLoss } from '../../../tensor/layers/functions.js';
import type { Parameters } from '../../../tensor/parameters.js';
import { withSession } from '../../../tensor/session.js';
import type { Tensors } from '../../../tensor/step.js';
import { train } from '../../../tensor/train.js';
import type { FitContext } from '../../descriptor.js';
import { linearBaseline } from '../linear-baseline.js';
import { populations } from '../populations.js';
import type { tarnetOptions } from './descriptor.js';

type Options = OptionValues<typeof tarnetOptions>;
type Features = Tensors<'covariates' | 'untreatedBaseline' | 'treatedBaseline'>;

/** Small starting weights leave the baseline as the first prediction. */
const gain = 0.5;

/** A shared representation, and a head for each arm. Gives both potential outcomes, or their log odds. */
function network(
  parameters: Parameters,
  inputs: number,
  { layers, units }: Options,
): (features: Features) => tf.Tensor[] {
  const hidden = (width: number): number[] => Array<number>(layers).fill(width);
  const represent = perceptron(parameters, [inputs, ...hidden(units)], tf.elu, gain);
  const heads = [0, 1].map(() => perceptron(parameters, [units, ...hidden(Math.ceil(units / 2)), 1], tf.elu, gain));
  return ({ covariates, untreatedBaseline, treatedBaseline }) => {
    const representation = tf.elu(represent(covariates));
    return [untreatedBaseline, treatedBaseline].map((baseline, arm) => tf.add(baseline, heads[arm](representation)));
  };
}

export function fit(sample: Sample, context: FitContext<Options>): Promise<Fit> {
  const { options, estimand } = context;
  const { matrix } = sample.covariates;
  const isBinary = sample.outcomeType === 'binary';
  const [centre, scale] = isBinary ? [0, 1] : [mean(sample.outcome), Math.sqrt(variance(sample.outcome))];
  const outcome = sample.outcome.map((value) => (value - centre) / scale);
  const [untreatedBaseline, treatedBaseline] = linearBaseline(sample, outcome).map((values) => hostArray(values));
  const features = {
    covariates: hostArray(matrix.values, [matrix.rows, matrix.columns]),
    untreatedBaseline,
    treatedBaseline,
  };
  // Each arm counts for half of the loss, whatever its size (Eq. 3 of the paper).
  const share = mean(sample.treated);
  const weight = sample.treated.map((arm) => 0.5 / (arm ? share : 1 - share));

  return withSession(context, async (session) => {
    const parameters = session.parameters();
    const potentialOutcomes = network(parameters, matrix.columns, options);
    const optimiser = session.adam(parameters.variables);
    const factualLoss = (batch: Features & Tensors<'treated' | 'outcome' | 'weight'>): tf.Tensor => {
      const [untreated, treated] = potentialOutcomes(batch);
      const factual = tf.add(untreated, tf.mul(batch.treated, tf.sub(treated, untreated)));
      return tf.mean(
        tf.mul(
          batch.weight,
          isBinary ? logisticLoss(factual, batch.outcome) : tf.squaredDifference(factual, batch.outcome),
        ),
      );
    };
    const training = await train(session, {
      data: { ...features, treated: hostArray(sample.treated), outcome: hostArray(outcome), weight: hostArray(weight) },
      parameters,
      schedules: {},
      update: (batch) => ({ loss: optimiser.minimise(() => factualLoss(batch), options.rate) }),
      validation: { loss: factualLoss, patience: options.patience, strata: sample.treated, clusters: sample.clusters },
      epochs: options.epochs,
      batch: options.batch,
    });

    const { effect } = await session.predict(features, (batch) => {
      const [untreated, treated] = potentialOutcomes(batch).map((output) => (isBinary ? tf.sigmoid(output) : output));
      return { effect: tf.sub(treated, untreated) };
    });
    const membership = sample.treated.map((arm) => populations[estimand].membership(arm, 0));
    const notes = ['A network has no honest standard error of its own, so none is given.'];
    return { value: (scale * dot(membership, effect.values)) / sum(membership), se: null, training, notes };
  });
}
