// What a working regression of the outcome says against a parametric curve.
import { slopeColumnsOf } from '../../../data/design.js';
import type { DoseSample } from '../../../data/sample.js';
import { writeName } from '../../../model/names.js';
import { interval95 } from '../../../stats/errors.js';
import { Glm, type Family } from '../../../stats/glm.js';
import { Hat } from '../../../stats/inference/hat.js';
import type { Measure } from '../../../stats/inference/measures.js';
import { upperTailOfF } from '../../../stats/inference/wald.js';
import { sum, variance } from '../../../stats/vector.js';
import { rounded } from '../../../wording/phrases.js';
import { termsOf, type Basis } from '../basis.js';
import { CurveInference } from '../inference.js';

/** The share of the interval's reach that confounding may take up. */
const mostImbalance = 0.9;
/** A bend is reported only when it is beyond doubt. */
const bendLevel = 0.001;

/**
 * The curve is a weighted sum of outcomes, so the same sum of the covariates' part in them is the confounding that is
 * left. `remedy` follows "`method` leaves the dose correlated with x".
 */
export function imbalanceCheck(
  { covariates: { matrix: x, variables }, dose, outcome }: DoseSample,
  basis: Basis,
  method: string,
  remedy: string,
): (loadings: Float64Array, measure: Measure) => string[] {
  if (x.columns === 1) return () => [];
  const design = x.withColumns(slopeColumnsOf(termsOf(basis, dose)));
  const { coefficients } = new Glm(design, outcome, 'linear');
  return (loadings, { se, degreesOfFreedom }) => {
    const parts = x.transposeTimes(loadings).map((imbalance, j) => (j === 0 ? 0 : imbalance * coefficients[j]));
    const bias = sum(parts);
    if (!se || !(Math.abs(bias) > mostImbalance * interval95(0, se, degreesOfFreedom)[1])) return [];
    const shares = new Map<string, number>();
    variables.forEach((name, j) => shares.set(name, (shares.get(name) ?? 0) + parts[j + 1] / bias));
    const [[worst]] = [...shares].sort((a, b) => b[1] - a[1]);
    return [
      `${method} leaves the dose correlated with ${writeName(worst)}, which accounts for about ${rounded(bias, 2)} of an effect whose standard error is ${rounded(se, 2)}. ${remedy}`,
    ];
  };
}

/** Tests a square term beside a straight curve. */
export function describeBend(sample: DoseSample, basis: Basis, family: Family): string[] {
  const { covariates, dose, outcome, rows } = sample;
  if (basis.degree > 1 || basis.knots.length > 0) return [];
  const square = termsOf({ ...basis, degree: 2 }, dose).column(2);
  const design = covariates.matrix.withColumns([...slopeColumnsOf(termsOf(basis, dose)), square]);
  const model = new Glm(design, outcome, family, { penalty: family === 'logistic' ? 0.01 : 0 });
  const last = design.columns - 1;
  if (model.redundant.includes(last) || rows <= 2 * design.columns) return [];
  const loadings = model.loadingsOn(new Float64Array(design.columns).fill(1, last));
  const scales = outcome.map((_, row) => Math.sqrt(model.slope(row)));
  const { value, se, degreesOfFreedom } = new CurveInference(
    sample,
    () => new Hat([{ x: design, weights: outcome.map(() => 1) }], { scales }),
  ).measure({
    value: model.coefficients[last],
    loadings,
    noise: loadings.map((own, row) => own * (outcome[row] - model.fitted[row])),
  });
  return Math.abs(value) > 1e-9 * Math.sqrt(variance(outcome)) &&
    upperTailOfF((value / se) ** 2, 1, degreesOfFreedom ?? Infinity) < bendLevel
    ? ['It takes the curve to be straight, but the data show that it bends. Give it a degree or knots, or use auto.']
    : [];
}
