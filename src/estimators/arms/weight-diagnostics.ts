// What one estimator's weights or matches do to the arms: their effective sample size, balance and overlap.
import type { Design } from '../../data/design.js';
import { armNames, type Sample } from '../../data/sample.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { Matrix } from '../../stats/matrix.js';
import { dot, mean, sum } from '../../stats/vector.js';
import { effectiveSampleSize, largestShareOf } from '../../stats/weights.js';
import { counted, percent, rounded } from '../../wording/phrases.js';
import type { CovariateBalance, OverlapHistogram } from '../answer.js';
import { byArm } from './arm-means.js';
import type { Fit } from './contract.js';

const bins = 40;
/** Weights are too uneven when they leave an arm an effective sample size under `share` of its rows, which is also under `rows` or owes `largest` to one row. */
const uneven = { rows: 25, share: 0.3, largest: 0.12 };
/** Standardised differences: the usual bound on balance, and one that no model of the outcome can be trusted to bridge. */
const imbalance = { usual: 0.1, gross: 0.5 };
/** A bias of this many standard errors takes a 95% interval's coverage down to 91%. */
const harmfulBias = 0.6;

export function overlapOf(
  { treated }: Sample,
  propensity: Float64Array,
  isUsed?: (row: number) => boolean,
): OverlapHistogram {
  const counts = [0, 1].map(() => Array<number>(bins).fill(0));
  propensity.forEach((e, row) => {
    if (treated[row] <= 1 && isUsed?.(row) !== false) counts[treated[row]][Math.min(Math.floor(e * bins), bins - 1)]++;
  });
  return { control: counts[0], treated: counts[1] };
}

/** Both differences are over the pooled standard deviation before `weights`, so that only the means move. Sampling weights count in both. */
export function balanceOf(sample: Sample, weights?: Float64Array): CovariateBalance[] {
  return [sample.covariates, referenceLevelsOf(sample.covariates)].flatMap((own) => balanceIn(sample, own, weights));
}

type Columns = Pick<Design, 'matrix' | 'names'>;

/** The level of each category that has no column, but can be as unbalanced as any. */
function referenceLevelsOf({ matrix, names, categories = [] }: Design): Columns {
  const references = categories.flatMap(({ label, levels, of, columns }) => {
    const nameOf = (code: number): string => `${writeName(label)} = ${writeLiteral(levels[code])}`;
    const code = columns.length > 1 ? [...new Set(of)].find((own) => !names.includes(nameOf(own))) : undefined;
    return code === undefined
      ? []
      : { name: nameOf(code), column: Float64Array.from(of, (own) => Number(own === code)) };
  });
  return {
    matrix: Matrix.ofColumns([new Float64Array(matrix.rows).fill(1), ...references.map(({ column }) => column)]),
    names: references.map(({ name }) => name),
  };
}

function balanceIn(sample: Sample, { matrix, names }: Columns, weights?: Float64Array): CovariateBalance[] {
  if (names.length === 0) return [];
  const { columns, values } = matrix;
  const armWeights = weights && byArm(sample, weights);
  const [control, treated] = byArm({ ...sample, recorded: undefined }, sample.weights).map((counts, arm) => {
    const [size, squares] = [sum(counts), new Float64Array(columns)];
    const means = matrix.transposeTimes(counts).map((total) => total / size);
    for (let row = 0; row < counts.length; row++)
      for (let j = 1; counts[row] > 0 && j < columns; j++)
        squares[j] += counts[row] * (values[row * columns + j] - means[j]) ** 2;
    const weighted = armWeights ? matrix.transposeTimes(armWeights[arm]) : means;
    return {
      means,
      variances: squares.map((own) => own / (size - dot(counts, counts) / size)),
      weighted: weighted.map((own) => own / weighted[0]),
    };
  });
  return names.map((name, index) => {
    const j = index + 1;
    const [gap, within] = [treated.means[j] - control.means[j], mean([control.variances[j], treated.variances[j]])];
    // A column may be constant in each arm, or in all the size that are left.
    const spread = within > 1e-12 ? Math.sqrt(within) : Math.abs(gap) > 1e-6 ? Math.abs(gap) / 2 : Infinity;
    return { name, before: gap / spread, after: (treated.weighted[j] - control.weighted[j]) / spread };
  });
}

type Described = Required<Pick<Fit, 'weights' | 'unreliable'>> & Pick<Fit, 'balance' | 'overlap'>;

/** The overlap is of the rows that have weight. */
export function describeWeights(
  sample: Sample,
  weights: Float64Array,
  propensity: Float64Array,
  advice = 'Ask for ato, or trim.',
): Described {
  const counts = byArm(sample).map(sum);
  const arms = byArm(sample, weights).map((own) => ({
    effective: effectiveSampleSize(own),
    largest: largestShareOf(own),
  }));
  const summary = {
    effectiveRows: arms[0].effective + arms[1].effective,
    largestShare: Math.max(arms[0].largest, arms[1].largest),
  };
  const faults = arms.flatMap(({ effective, largest }, arm) => {
    const rows = counts[arm];
    // An arm that is weighted to resemble the other need be no larger than it.
    const enough = arms[1 - arm].effective > 0.9 * counts[1 - arm] ? Math.min(...counts) : rows;
    const isUneven = effective < uneven.share * enough && (effective < uneven.rows || largest > uneven.largest);
    return isUneven
      ? `the ${counted(rows, `${armNames[arm]} row`)} an effective sample size of ${rounded(effective, 2)}, and one row has ${percent(largest)} of their weight`
      : [];
  });
  const unreliable =
    faults.length > 0 ? [`Its weights give ${faults.join('; and ')}. That is too few for the interval. ${advice}`] : [];
  if (sample.covariates.names.length === 0) return { weights: summary, unreliable };
  return {
    weights: summary,
    unreliable,
    balance: balanceOf(sample, weights),
    overlap: overlapOf(sample, propensity, (row) => weights[row] > 0 || sample.recorded?.[row] === 0),
  };
}

/**
 * For an estimator that has only its weights to rely on. `biasOf` gives what a regression of the outcome makes of the
 * differences that they leave, in standard errors. With `isSystematic`, even small differences do not average out.
 */
export function describeImbalance(
  { balance = [], weights }: Described,
  biasOf: () => number,
  isSystematic: boolean,
): string[] {
  const worst = balance.toSorted((a, b) => Math.abs(b.after) - Math.abs(a.after)).at(0);
  const size = Math.abs(worst?.after ?? 0);
  const byChance = 2 / Math.sqrt(weights.effectiveRows);
  const bias = isSystematic || size > Math.max(imbalance.usual, byChance) ? Math.abs(biasOf()) : 0;
  const matters = bias > harmfulBias;
  if (!worst || !(matters || size > Math.max(imbalance.gross, 2 * byChance))) return [];
  return [
    `It leaves the arms unbalanced: the standardised difference in ${worst.name} is ${rounded(worst.after, 2)}${matters ? `, and what remains biases the estimate by about ${rounded(bias, 2)} standard errors` : ''}. Use aipw, which corrects for that.`,
  ];
}
