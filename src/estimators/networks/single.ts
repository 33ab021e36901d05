// Nothing corrects a single network, so its average and its fit are tested.
import type { Rows } from '../../data/sample.js';
import { familyOf, Glm } from '../../stats/glm.js';
import type { Measure } from '../../stats/inference/measures.js';
import type { Matrix } from '../../stats/matrix.js';
import { indicesWhere, mean, variance } from '../../stats/vector.js';
import { rounded } from '../../wording/phrases.js';

/** A correction counts when it is this many standard errors, and this share of the answer. */
const [leastErrors, leastShare] = [3, 0.1];

/** `corrected` is the doubly robust version of `value`. If the network is right they agree, whatever the weights. */
export function describeBias(value: number, corrected: Pick<Measure, 'value' | 'se'>): string[] {
  const least = Math.max(leastErrors * (corrected.se ?? Infinity), leastShare * Math.abs(value));
  return Math.abs(corrected.value - value) > least
    ? [
        `The network misses the observed outcomes in a way that biases its average: its weighted residuals would move ${rounded(value, 3)} to ${rounded(corrected.value, 3)}. Write folds: 5, which corrects it.`,
      ]
    : [];
}

/** How many times the linear model's squared error the network's must be, beyond what chance explains. */
const leastRatio = 1.25;

/**
 * A network that predicts observed outcomes worse than a linear model has learned too little for its effects to be used.
 * `factual` has its predictions of the rows that it held out, and NaN for the others.
 */
export function describeUnderfit({ outcome, outcomeType }: Rows, design: Matrix, factual: Float64Array): string[] {
  const include = factual.map((value) => Number(Number.isNaN(value)));
  const { fitted } = new Glm(design, outcome, familyOf(outcomeType), { include, penalty: 1 });
  const heldOut = indicesWhere(outcome.length, (row) => !include[row]);
  const [own, linear] = [factual, fitted].map((predicted) =>
    Float64Array.from(heldOut, (row) => (outcome[row] - predicted[row]) ** 2),
  );
  const excess = own.map((value, i) => value - linear[i]);
  return mean(own) > leastRatio * mean(linear) &&
    mean(excess) > leastErrors * Math.sqrt(variance(excess) / excess.length)
    ? [
        `The network predicts held-out outcomes worse than a linear model does, with an error of ${rounded(Math.sqrt(mean(own)), 3)} against ${rounded(Math.sqrt(mean(linear)), 3)}. Train it for longer, put the outcome in units whose spread is near 1, or use the default recipe.`,
      ]
    : [];
}
