// Cross-fitting for doses, and the weights that would make treatment and dose independent of the covariates.
import { assignFolds, foldUnitsOf } from '../../data/folding.js';
import type { DoseSample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Learner } from '../../stats/learners/names.js';
import { heldOutPredictions, mixed, stackWeights, type Folds } from '../../stats/learners/stack.js';
import type { Task } from '../../stats/learners/task.js';
import { normalQuantile } from '../../stats/normal.js';
import { normalScores } from '../../stats/quantiles.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, mean, pick, sumOver, tabulate, variance } from '../../stats/vector.js';
import { stagesOf, type RunContext } from '../../tasks/context.js';
import { counted } from '../../wording/phrases.js';
import { rowsOfLevel } from './curves.js';
import { profileOfLevel } from './profile.js';

const learners: Learner[] = ['ridge', 'splines', 'boosting'];

/** The treatments, with the rows in a mass at the least dose of one set apart as if they had a treatment of their own. */
function cellsOf(sample: DoseSample): { of: Float64Array; cells: { hasDose: boolean; isTied: boolean }[] } {
  const of = sample.level.slice();
  const profiles = sample.levels.map((_, code) => profileOfLevel(sample, code));
  const cells = sample.levels.map(({ hasDose, values }, code) => ({
    hasDose,
    isTied: values !== undefined || profiles[code].isWhole,
  }));
  profiles.forEach(({ floor }, code) => {
    if (!floor) return;
    for (const row of rowsOfLevel(sample, code)) if (sample.dose[row] === floor.dose) of[row] = cells.length;
    cells.push({ hasDose: false, isTied: true });
  });
  return { of, cells };
}

/** `context` is that of the weights' fits. */
export function doseFolds(sample: DoseSample, count: number, context: RunContext): Folds {
  const [{ seed }, clusters] = [context, foldUnitsOf(sample)];
  const fewest = Math.min(
    ...sample.levels.map(
      (_, code) => new Set(Array.from(rowsOfLevel(sample, code), (row) => clusters?.of[row] ?? row)).size,
    ),
  );
  if (fewest < count)
    throw new InputError(
      'estimator-mismatch',
      `${counted(fewest, clusters ? 'cluster' : 'row')} of one treatment cannot fill ${count} folds.`,
    );
  const { of: strata, cells } = cellsOf(sample);
  const models = cells.filter(({ hasDose }) => hasDose).length + (cells.length > 1 ? cells.length : 0);
  return {
    of: assignFolds(sample, strata, count, new Random(seed, 'folds')),
    count,
    seed,
    stage: stagesOf(context, count * learners.length * models),
  };
}

async function stacked(
  task: Task,
  folds: Folds,
  isUsable: (row: number) => boolean = () => true,
): Promise<Float64Array> {
  const predictions = await heldOutPredictions(learners, task, folds, isUsable);
  return mixed(
    predictions,
    stackWeights(predictions, task.y, (row) => Number(isUsable(row))),
  );
}

const [reachInSpreads, steps] = [8, 400];

/** A kernel density on an even grid, up to a constant factor. A wide normal is mixed in, so that no dose is quite impossible. */
function densityOf(residuals: Float64Array): { table: Float64Array; placeOf: (residual: number) => number } {
  const spread = Math.sqrt(variance(residuals)) || 1;
  const some = residuals.subarray(0, 2000);
  const [width, reach] = [1.06 * spread * some.length ** -0.2, reachInSpreads * spread];
  const table = tabulate(steps + 1, (i) => {
    const at = reach * ((2 * i) / steps - 1);
    return (
      sumOver(some.length, (j) => Math.exp(-(((at - some[j]) / width) ** 2) / 2)) / (some.length * width) +
      (0.01 * Math.exp(-((at / spread) ** 2) / 8)) / spread
    );
  });
  return {
    table,
    placeOf: (residual) => Math.min(Math.max(Math.round(((residual / reach + 1) * steps) / 2), 0), steps),
  };
}

/** How likely a row's dose is, given an expected score. */
type Likelihood = (row: number, expected: number) => number;

function ofScores(rows: Int32Array, scores: Float64Array, expected: Float64Array): Likelihood {
  const { table, placeOf } = densityOf(Float64Array.from(rows, (row) => scores[row] - expected[row]));
  return (row, own) => table[placeOf(scores[row] - own)];
}

/** A dose that many rows share, such as a count, stands for a stretch of scores, as in an ordinal regression. */
function ofStretches(rows: Int32Array, dose: Float64Array, expected: Float64Array): Likelihood {
  const order = rows.toSorted((a, b) => dose[a] - dose[b]);
  const stretches = new Map<number, [number, number]>();
  const spread = new Float64Array(dose.length);
  const scoreAt = (rank: number): number => normalQuantile(rank / order.length);
  order.forEach((row, rank) => {
    spread[row] = scoreAt(rank + 0.5);
    const from = stretches.get(dose[row])?.[0] ?? (rank === 0 ? -Infinity : scoreAt(rank));
    stretches.set(dose[row], [from, rank + 1 === order.length ? Infinity : scoreAt(rank + 1)]);
  });
  const { table, placeOf } = densityOf(Float64Array.from(rows, (row) => spread[row] - expected[row]));
  const below = new Float64Array(steps + 2);
  table.forEach((density, i) => (below[i + 1] = below[i] + density));
  return (row, own) => {
    const [from, to] = stretches.get(dose[row]) ?? [-Infinity, Infinity];
    return Math.max(below[placeOf(to - own) + 1] - below[placeOf(from - own)], 1e-12);
  };
}

/**
 * p(treatment, dose) / p(treatment, dose | covariates), from held-out models. The dose's normal score is taken to be
 * a function of the covariates plus noise of any one shape. Weights are held to the root of their level's rows.
 */
export async function stabilisedWeights(
  sample: DoseSample,
  folds: Folds,
): Promise<{ weights: Float64Array; notes: string[] }> {
  const {
    covariates: { matrix: x },
  } = sample;
  const clusters = foldUnitsOf(sample);
  const weights = new Float64Array(sample.rows).fill(1);
  if (x.columns === 1) return { weights, notes: [] };
  const random = new Random(folds.seed, 'weights');
  const others = random.shuffle(indicesWhere(sample.rows)).subarray(0, 500);
  let limited = 0;
  const { of, cells } = cellsOf(sample);
  for (const [code, { hasDose, isTied }] of cells.entries()) {
    const rows = indicesWhere(sample.rows, (row) => of[row] === code);
    const y = of.map((own) => Number(own === code));
    const probabilities =
      cells.length > 1
        ? (await stacked({ x, y, family: 'logistic', clusters }, folds)).map((probability) =>
            Math.max(probability, 1e-6),
          )
        : y;
    const scores = new Float64Array(sample.rows);
    normalScores(pick(sample.dose, rows)).forEach((score, i) => (scores[rows[i]] = score));
    const expected = hasDose
      ? await stacked({ x, y: scores, family: 'linear', clusters }, folds, (row) => y[row] === 1)
      : scores;
    const likelihood = !hasDose
      ? () => 1
      : isTied
        ? ofStretches(random.shuffle(rows.slice()), sample.dose, expected)
        : ofScores(random.shuffle(rows.slice()), scores, expected);
    const ratios = Float64Array.from(rows, (row) => {
      const likelihoodAt = (other: number): number => probabilities[other] * likelihood(row, expected[other]);
      return sumOver(others.length, (i) => likelihoodAt(others[i])) / others.length / likelihoodAt(row);
    });
    const bound = Math.max(Math.sqrt(rows.length), 5);
    limited += ratios.filter((ratio) => ratio > bound).length;
    const bounded = ratios.map((ratio) => Math.min(ratio, bound));
    const average = mean(bounded);
    rows.forEach((row, i) => (weights[row] = bounded[i] / average));
  }
  return {
    weights,
    notes: limited > 0 ? [`The weights of ${counted(limited, 'row')} with an unlikely dose were limited.`] : [],
  };
}
