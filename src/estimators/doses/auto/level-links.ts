// The scale on which the levels' effects add to the dose's, and a regression on that scale with the effects absorbed.
import type { DoseSample } from '../../../data/sample.js';
import { FixedEffectsRegression, meansByLevel, withinLevels, type Levels } from '../../../stats/fixed-effects.js';
import type { Hat } from '../../../stats/inference/hat.js';
import { sigmoid } from '../../../stats/sigmoid.js';
import { dot, mean, pick, standardScores, sum, sumOver } from '../../../stats/vector.js';

export type Link = 'identity' | 'logit' | 'log';

/** `mean` is of an index; `index` and `slope` are of a mean. */
export const links: Record<Link, Record<'mean' | 'index' | 'slope', (value: number) => number>> = {
  identity: { mean: (index) => index, index: (own) => own, slope: () => 1 },
  logit: { mean: sigmoid, index: (own) => Math.log(own / (1 - own)), slope: (own) => own * (1 - own) },
  log: { mean: Math.exp, index: Math.log, slope: (own) => own },
};

export interface LinkedFit {
  link: Link;
  /** The last step's, and its weights. */
  regression: FixedEffectsRegression;
  weights: Float64Array;
  effects: Float64Array;
  index: Float64Array;
  /** On the outcome's scale. */
  residuals: Float64Array;
  hat: Hat;
}

const mostSteps = 25;
/** As a share of the mean outcome: where a level without events starts, and the least weight. */
const nearZero = 1e-10;

/** By iterated weighted least squares, from the index `start`. Undefined if that does not settle. */
export function fitLinked(
  columns: Float64Array[],
  y: Float64Array,
  levels: Levels,
  link: Link,
  start?: Float64Array,
): LinkedFit | undefined {
  const scale = links[link];
  const least = nearZero * Math.abs(mean(y));
  const inside = (own: number): number => Math.min(Math.max(own, least), link === 'logit' ? 1 - least : Infinity);
  const means = meansByLevel(y, levels);
  let index = link === 'identity' ? y : (start ?? y.map((_, row) => scale.index(inside(means[levels.of[row]]))));
  for (let step = 0; step < mostSteps; step++) {
    const [before, fitted] = [index, index.map(scale.mean)];
    const weights = fitted.map((own) => scale.slope(inside(own)));
    const working = before.map((own, row) => own + (y[row] - fitted[row]) / weights[row]);
    const regression = new FixedEffectsRegression(columns, working, levels, weights);
    index = working.map((own, row) => own - regression.residuals[row]);
    const moves = index.map((own, row) => (own - before[row]) ** 2);
    if (link !== 'identity' && !(dot(moves, weights) < 1e-7 * sum(weights))) {
      if (!moves.every(Number.isFinite)) return undefined;
      // A full step from far away can overshoot.
      index = index.map((own, row) => before[row] + Math.min(Math.max(own - before[row], -3), 3));
      continue;
    }
    const { coefficients, x } = regression;
    const rest = index.map((own, row) => own - sumOver(columns.length, (j) => columns[j][row] * coefficients[j]));
    const scaled = (j: number): Float64Array => x.column(j).map((value, row) => value * Math.sqrt(weights[row]));
    return {
      link,
      regression,
      weights,
      effects: meansByLevel(rest, levels),
      index,
      residuals: link === 'identity' ? regression.residuals : index.map((own, row) => y[row] - scale.mean(own)),
      hat: (link === 'identity' ? regression : new FixedEffectsRegression([...columns.keys()].map(scaled), y, levels))
        .hat,
    };
  }
  return undefined;
}

/** How many standard errors a sum over independent levels is from zero. */
function scoreOf(terms: Float64Array, { of, count }: Levels): number {
  const totals = new Float64Array(count);
  of.forEach((level, row) => (totals[level] += terms[row]));
  return sum(totals) / Math.sqrt(dot(totals, totals));
}

/** Whether the first fit of an outcome that is never negative is clearly closer. Errors are relative to each level's size. */
export function isCloser(first: LinkedFit, second: LinkedFit, y: Float64Array, levels: Levels): boolean {
  const [means, whole] = [meansByLevel(y, levels), mean(y)];
  const gains = y.map(
    (_, row) => (second.residuals[row] ** 2 - first.residuals[row] ** 2) / (means[levels.of[row]] + whole / 10),
  );
  return scoreOf(gains, levels) > 2;
}

/** The share of fitted risks that may be outside 0 to 1, and the normal score of p = 0.001. */
const limits = { outside: 0.02, score: 3.29 };

/**
 * Whether an additive fit gives many impossible risks, and that can bias its curve: the dose has an effect, and levels
 * with other risks get other doses.
 */
export function strainsAddition({ index, effects }: LinkedFit, { dose, outcome }: DoseSample, levels: Levels): boolean {
  if (index.filter((risk) => risk < 0 || risk > 1).length < limits.outside * index.length) return false;
  const isClear = (a: Float64Array, b: Float64Array): boolean => {
    const products = a.map((own, row) => own * b[row]);
    return Math.abs(scoreOf(products, levels)) > limits.score;
  };
  const ofRows = (values: Float64Array): Float64Array => standardScores(pick(values, levels.of));
  const standard = standardScores(dose);
  return (
    isClear(ofRows(effects), ofRows(meansByLevel(dose, levels))) &&
    [standard, standard.map((own) => own * own)].some((term) => isClear(withinLevels(term, levels), outcome))
  );
}
