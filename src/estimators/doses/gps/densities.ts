// Models of the dose, and the stabilised weights that they give: the paper's Eqs. 8 to 13, and their like for other doses.
import { Glm } from '../../../stats/glm.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, indicesWhere, pick, sum, sumOver } from '../../../stats/vector.js';

export type DensityName = 'normal' | 'lognormal' | 'count';

/** A dose's distribution given the covariates. With a floor, it is that of the doses above, after a logistic model of being there. */
export interface DoseModel {
  density: DensityName;
  floor?: number;
}

interface Density {
  logs: Float64Array;
  /** What each row adds, through the parameters, to a statistic that moves so much with each row's log density. */
  influence: (sensitivity: Float64Array) => Float64Array;
}

/** Each row is taken `counts` times. */
type Fitter = (x: Matrix, dose: Float64Array, counts: Float64Array) => Density;

const normal: Fitter = (x, dose, counts) => {
  const [rows, model] = [sum(counts), new Glm(x, dose, 'linear', { include: counts })];
  const deviations = dose.map((value, row) => value - model.fitted[row]);
  const degreesOfFreedom = rows - model.rank;
  const variance = sumOver(dose.length, (row) => counts[row] * deviations[row] ** 2) / degreesOfFreedom;
  return {
    logs: deviations.map((own) => -(own ** 2 / variance + Math.log(2 * Math.PI * variance)) / 2),
    // Eq. 21's second term.
    influence(sensitivity) {
      const ofVariance =
        sumOver(dose.length, (row) => sensitivity[row] * (deviations[row] ** 2 / variance - 1)) /
        (2 * variance * degreesOfFreedom);
      return model
        .influence(sensitivity.map((value, row) => (value * deviations[row]) / variance))
        .map((value, row) => value + ofVariance * (deviations[row] ** 2 - (variance * degreesOfFreedom) / rows));
    },
  };
};

const lognormal: Fitter = (x, dose, counts) => {
  const { logs, influence } = normal(x, dose.map(Math.log), counts);
  return { logs: logs.map((own, row) => own - Math.log(dose[row])), influence };
};

/** Negative binomial with a log link, by reweighted least squares. Its dispersion is by moments, and 0 for Poisson's. */
const count: Fitter = (x, dose, counts) => {
  const centre = dot(counts, dose) / sum(counts);
  let means = dose.map((value) => (value + centre) / 2);
  let dispersion = 0;
  const step = (): Glm =>
    new Glm(
      x,
      means.map((own, row) => Math.log(own) + (dose[row] - own) / own),
      'linear',
      { include: means.map((own, row) => (counts[row] * own) / (1 + dispersion * own)) },
    );
  let model = step();
  for (let round = 0, change = Infinity; round < 25 && change > 1e-6; round++) {
    const next = model.fitted.map((own) => Math.min(Math.max(Math.exp(own), 1e-6 * centre), 1e6 * centre));
    change = sumOver(dose.length, (row) => counts[row] * Math.abs(next[row] - means[row])) / dot(counts, dose);
    means = next;
    const excess = sumOver(dose.length, (row) => counts[row] * ((dose[row] - next[row]) ** 2 - next[row]));
    dispersion = Math.max(excess / sumOver(dose.length, (row) => counts[row] * next[row] ** 2), 0);
    model = step();
  }
  const constants = [0];
  const constantAt = (value: number): number => {
    for (let k = constants.length - 1; k < value; k++)
      constants.push(constants[k] + Math.log((1 + dispersion * k) / (k + 1)));
    return constants[value];
  };
  return {
    logs: means.map((own, row) => {
      const spread = Math.log1p(dispersion * own);
      return (
        constantAt(dose[row]) + dose[row] * (Math.log(own) - spread) - (dispersion > 0 ? spread / dispersion : own)
      );
    }),
    influence: (sensitivity) =>
      model.influence(
        sensitivity.map((value, row) => (value * (dose[row] - means[row])) / (1 + dispersion * means[row])),
      ),
  };
};

/** Of a dose that is 0 or 1. The penalty keeps a level with no user from infinite odds. */
const logistic: Fitter = (x, dose, counts) => {
  const model = new Glm(x, dose, 'logistic', { include: counts, penalty: 0.01 });
  return {
    logs: model.fitted.map((risk, row) => Math.log(dose[row] ? risk : 1 - risk)),
    influence: (sensitivity) =>
      model.influence(sensitivity.map((value, row) => value * (dose[row] - model.fitted[row]))),
  };
};

const fitters: Record<DensityName, Fitter> = { normal, lognormal, count };
const largestCount = 10_000;

/** The rows above any floor, and their doses as the density takes them. */
function aboveFloor({ density, floor }: DoseModel, dose: Float64Array): { rows: Int32Array; values: Float64Array } {
  const rows = indicesWhere(dose.length, (row) => floor === undefined || dose[row] > floor);
  const origin = floor === undefined ? 0 : floor + Number(density === 'count');
  return { rows, values: pick(dose, rows).map((value) => value - origin) };
}

function fitDensity(model: DoseModel, x: Matrix, dose: Float64Array, counts: Float64Array): Density {
  const { density, floor } = model;
  if (floor === undefined) return fitters[density](x, dose, counts);
  const { rows, values } = aboveFloor(model, dose);
  const use = logistic(
    x,
    dose.map((value) => Number(value > floor)),
    counts,
  );
  const amount = fitters[density](x.pickRows(rows), values, pick(counts, rows));
  const added = (all: Float64Array, some: Float64Array): Float64Array => {
    rows.forEach((row, i) => (all[row] += some[i]));
    return all;
  };
  return {
    logs: added(use.logs, amount.logs),
    influence: (sensitivity) => added(use.influence(sensitivity), amount.influence(pick(sensitivity, rows))),
  };
}

export function canDescribe(model: DoseModel, dose: Float64Array): boolean {
  const { values } = aboveFloor(model, dose);
  if (model.density === 'count') return values.every((own) => Number.isInteger(own) && own >= 0 && own <= largestCount);
  return model.density === 'normal' || values.every((own) => own > 0);
}

/** The log likelihood by which another density must beat the normal one, which is the paper's. */
const clearGain = 3;

export function likeliestModel(x: Matrix, dose: Float64Array, floor?: number): DoseModel {
  const models = (['normal', 'lognormal', 'count'] as const)
    .map((density) => ({ density, floor }))
    .filter((model) => canDescribe(model, dose));
  if (models.length === 1) return models[0];
  const once = dose.map(() => 1);
  const fits = models.map(
    (model) => sum(fitDensity(model, x, dose, once).logs) + (model.density === 'normal' ? clearGain : 0),
  );
  return models[fits.reduce((best, own, k) => (own > fits[best] ? k : best), 0)];
}

/** `influence` is what each row adds, through the two densities, to a statistic that moves so much with each log weight. */
export function weigh(
  model: DoseModel,
  x: Matrix,
  dose: Float64Array,
  counts: Float64Array,
): { weights: Float64Array; influence: Density['influence'] } {
  const ones = new Matrix(x.rows, 1, x.column(0));
  const [marginal, conditional] = [ones, x].map((design) => fitDensity(model, design, dose, counts));
  return {
    weights: counts.map((own, row) => own && own * Math.exp(marginal.logs[row] - conditional.logs[row])),
    influence(sensitivity) {
      const below = conditional.influence(sensitivity);
      return marginal.influence(sensitivity).map((value, row) => value - below[row]);
    },
  };
}
