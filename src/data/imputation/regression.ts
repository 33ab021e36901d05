// One draw of a regression that imputes: its coefficients, its groups' intercepts and the shape of its noise.
import { meansByLevel, type Levels } from '../../stats/fixed-effects.js';
import { Glm, type Family } from '../../stats/glm.js';
import { weakPenalty } from '../../stats/learners/learn.js';
import type { Matrix } from '../../stats/matrix.js';
import { countBelow } from '../../stats/quantiles.js';
import type { Random } from '../../stats/random.js';
import { sigmoid } from '../../stats/sigmoid.js';
import { dot, indicesWhere, sum, sumOver } from '../../stats/vector.js';

export interface Drawing {
  /** A Bayesian bootstrap's, which carry the model's own uncertainty into the draws. 0 for a row that is not fitted on. */
  weights: Float64Array;
  groupings: Levels[];
  strata: Float64Array;
  random: Random;
}

/** A donor is one of the rows nearest in their prediction: a tenth of those of its stratum, or at least this many. Fewer would lack the tails. */
const fewestDonors = 120;

/** A draw of each group's intercept from its posterior, with their variance by the method of moments. The slopes are those of the link. */
function drawIntercepts(
  residuals: Float64Array,
  slopes: Float64Array,
  levels: Levels,
  isLinear: boolean,
  random: Random,
): Float64Array {
  const [information, totals] = [new Float64Array(levels.count), new Float64Array(levels.count)];
  levels.of.forEach((level, row) => {
    information[level] += slopes[row];
    totals[level] += slopes[row] && residuals[row];
  });
  const [rows, groups] = [sum(information), information.filter((own) => own > 0).length];
  const means = meansByLevel(residuals, levels, slopes);
  const within = sumOver(residuals.length, (row) => slopes[row] && (residuals[row] - means[levels.of[row]]) ** 2);
  const noise = isLinear ? within / (rows - groups) : 1;
  const between = sumOver(levels.count, (level) => information[level] && totals[level] ** 2 / information[level]);
  const variance = (between - (groups - 1) * noise) / (rows - dot(information, information) / rows);
  if (!(variance > 0 && noise > 0)) return new Float64Array(levels.count);
  return totals.map((total, level) => {
    const precision = information[level] / noise + 1 / variance;
    return total / noise / precision + random.normal() / Math.sqrt(precision);
  });
}

export class DrawnRegression {
  readonly coefficients: Float64Array;
  /** Each row's linear predictor, and the sum of its groups' intercepts, which adds to that. */
  readonly predictors: Float64Array;
  readonly offsets: Float64Array;
  /** Each row's expected response. */
  readonly means: Float64Array;
  /** Enlarged by what the fit took out of them. */
  readonly residuals: Float64Array;

  constructor(
    x: Matrix,
    y: Float64Array,
    private readonly family: Family,
    private readonly drawing: Drawing,
  ) {
    const { weights, groupings, random } = drawing;
    const isLinear = family === 'linear';
    const known = y.map((value, row) => weights[row] && value);
    const model = new Glm(x, known, family, { include: weights, penalty: isLinear ? 1e-3 : weakPenalty });
    this.coefficients = model.coefficients;
    const [predictor, offsets] = [
      (this.predictors = x.times(model.coefficients)),
      (this.offsets = new Float64Array(x.rows)),
    ];
    const meansNow = (): Float64Array => predictor.map((own, row) => this.respond(own + offsets[row]));
    for (const levels of groupings) {
      const means = meansNow();
      const slopes = means.map((mean, row) => weights[row] && (isLinear ? 1 : mean * (1 - mean)));
      const intercepts = drawIntercepts(
        known.map((value, row) => value - means[row]),
        slopes,
        levels,
        isLinear,
        random,
      );
      levels.of.forEach((level, row) => (offsets[row] += intercepts[level]));
    }
    const means = (this.means = meansNow());
    const rows = weights.filter((weight) => weight > 0).length;
    const inflation = Math.sqrt(rows / Math.max(rows - model.rank, rows / 4));
    this.residuals = known.map((value, row) => weights[row] && inflation * (value - means[row]));
  }

  respond(predictor: number): number {
    return this.family === 'linear' ? predictor : sigmoid(predictor);
  }

  /** Draws for a row its mean plus the residual of a similar row (Schenker and Taylor, 1996), which keeps the noise's shape. With `isLocal` false, of any row. */
  sampler(isLocal = true): (row: number) => () => number {
    const { means, residuals } = this;
    const { weights, strata, random } = this.drawing;
    const poolOf = (stratum?: number): Int32Array =>
      indicesWhere(means.length, (row) => weights[row] > 0 && (stratum ?? strata[row]) === strata[row]);
    const pools = new Map(
      Array.from(new Set(strata), (stratum) => {
        const own = poolOf(stratum);
        const order = random.shuffle(own.length >= 10 ? own : poolOf()).sort((a, b) => means[a] - means[b]);
        let total = 0;
        return [
          stratum,
          {
            order,
            sorted: Float64Array.from(order, (row) => means[row]),
            totals: Float64Array.from([0, ...order], (row, i) => (total += i && weights[row])),
          },
        ];
      }),
    );
    return (row) => {
      const { order, sorted, totals } = pools.get(strata[row]) ?? [...pools.values()][0];
      const size = isLocal
        ? Math.min(Math.max(fewestDonors, Math.ceil(order.length / 10)), order.length)
        : order.length;
      // Rows that tie in their prediction are all as near.
      const [below, above] = [
        countBelow(sorted, means[row] - 1e-9 * Math.abs(means[row])),
        countBelow(sorted, means[row] + 1e-9 * Math.abs(means[row]) + 1e-300),
      ];
      const start = Math.min(Math.max((below + above - size) >> 1, 0), order.length - size);
      const [first, end] = [Math.min(start, below), Math.max(start + size, above)];
      return () => {
        const place = countBelow(totals, totals[first] + random.uniform() * (totals[end] - totals[first])) - 1;
        return means[row] + residuals[order[Math.min(Math.max(place, first), end - 1)]];
      };
    };
  }
}
