import * as tf from '@tensorflow/tfjs-core';
import { InputError } from '../model/finding.js';
import type { TrainingCurve } from '../model/result.js';
import { stratifiedFolds } from '../stats/folds.js';
import { Random } from '../stats/random.js';
import { indicesWhere } from '../stats/vector.js';

interface Settings {
  epochs: number;
  patience: number;
  batch: number;
  rate: number;
  seed: number;
  strata: Float64Array;
}

/** Adam on four fifths of the rows, keeping the weights that do best on the other fifth. */
export async function train<Name extends string>(
  data: Record<Name, tf.Tensor>,
  variables: tf.Variable[],
  settings: Settings,
  monitor: { checkpoint(fraction: number, detail: string): Promise<void> },
  lossOf: (batch: Record<Name, tf.Tensor>) => tf.Scalar,
): Promise<TrainingCurve> {
  const random = new Random(settings.seed, 'training');
  const folds = stratifiedFolds(settings.strata, 5, random);
  const [training, validation] = [false, true].map((held) =>
    indicesWhere(folds.length, (row) => (folds[row] === 0) === held),
  );
  const lossOn = (rows: Int32Array): tf.Scalar => {
    const picked = Object.entries<tf.Tensor>(data).map(([name, all]) => [name, tf.gather(all, rows)]);
    return lossOf(Object.fromEntries(picked) as Record<Name, tf.Tensor>);
  };
  const optimiser = new tf.AdamOptimizer(settings.rate, 0.9, 0.999, 1e-8);
  const curve: TrainingCurve = { losses: [], bestEpoch: 0 };
  let best = { loss: Infinity, weights: [] as tf.TypedArray[] };
  try {
    for (let epoch = 1; epoch <= Math.min(settings.epochs, curve.bestEpoch + settings.patience); epoch++) {
      random.shuffle(training);
      let total = 0;
      for (let start = 0; start < training.length; start += settings.batch) {
        await monitor.checkpoint((epoch - 1) / settings.epochs, `epoch ${epoch}`);
        const rows = training.slice(start, start + settings.batch);
        total +=
          rows.length * tf.tidy(() => optimiser.minimize(() => lossOn(rows), true, variables)?.dataSync()[0] ?? NaN);
      }
      const loss = tf.tidy(() => lossOn(validation.slice()).dataSync()[0]);
      if (!Number.isFinite(loss))
        throw new InputError('run-failed', `Training diverged in epoch ${epoch}. Lower its rate.`);
      curve.losses.push({ epoch, training: total / training.length, validation: loss });
      if (loss < best.loss)
        [best, curve.bestEpoch] = [{ loss, weights: variables.map((variable) => variable.dataSync()) }, epoch];
    }
    variables.forEach((variable, i) => tf.tidy(() => variable.assign(tf.tensor(best.weights[i], variable.shape))));
    return curve;
  } finally {
    optimiser.dispose();
  }
}
