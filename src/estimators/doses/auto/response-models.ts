// Learners of the outcome from the covariates and a dose.
import { learn, predict, type Predictor } from '../../../stats/learners/learn.js';
import type { Learner } from '../../../stats/learners/names.js';
import { fitPenalised, predictLinear, type LinearModel } from '../../../stats/learners/penalised.js';
import { atMost, type Task } from '../../../stats/learners/task.js';
import { Matrix } from '../../../stats/matrix.js';
import type { Random } from '../../../stats/random.js';
import { dot, mean } from '../../../stats/vector.js';
import { basisOf, termsAt, termsOf, type Basis } from '../basis.js';

/**
 * `joint` takes the dose as one more column. `varying` has a spline in the dose, and a slope for each covariate that
 * moves with it. `scaled` is a(dose) + b(dose) g(x) + a linear part, for rows whose curves differ mainly in size.
 */
export type Form = 'joint' | 'varying' | 'scaled';

export interface Candidate {
  form: Form;
  learner: Learner;
}

/** Whether a treatment has a dose, and any least dose above which its curve may jump. */
export interface Dosage {
  hasDose: boolean;
  floor?: number;
}

/** It is part of the stored format. */
export type ResponseModel = { basis: Basis; isBinary: boolean } & (
  { form: 'joint' | 'varying'; model: Predictor } | { form: 'scaled'; model: Predictor; outer: LinearModel }
);

const asColumn = (basis: Basis, doses: Float64Array): Float64Array =>
  doses.map((dose) => (dose - basis.centre) / basis.scale);
const withoutOnes = (x: Matrix): Float64Array[] => Array.from({ length: x.columns - 1 }, (_, j) => x.column(j + 1));

function widened(form: 'joint' | 'varying', basis: Basis, x: Matrix, doses: Float64Array): Matrix {
  const dose = asColumn(basis, doses);
  const { floor } = basis;
  if (form === 'joint') {
    const jumped = floor === undefined ? x : x.withSecondColumn(doses.map((own) => Number(own > floor)));
    return basis.degree === 0 ? x : jumped.withSecondColumn(dose);
  }
  const own = withoutOnes(x);
  return termsOf(basis, doses).withColumns([
    ...own,
    ...own.map((column) => column.map((value, row) => value * dose[row])),
  ]);
}

function outerTerms(terms: Matrix, sizes: Float64Array, x: Matrix): Matrix {
  return terms
    .beside(
      new Matrix(
        terms.rows,
        terms.columns,
        terms.values.map((value, at) => value * sizes[Math.floor(at / terms.columns)]),
      ),
    )
    .withColumns(withoutOnes(x));
}

export function fitResponseModel(
  { form, learner }: Candidate,
  task: Task,
  doses: Float64Array,
  { hasDose, floor }: Dosage,
  random: Random,
): ResponseModel {
  const knots =
    form === 'joint' ? 0 : Math.min(Math.round(1.2 * doses.length ** (1 / 3)), 12, Math.floor(doses.length / 10));
  const shared = { basis: basisOf(doses, Number(hasDose), knots, floor), isBinary: task.family === 'logistic' };
  if (form === 'scaled') return { ...shared, form, ...fitScaled(learner, shared.basis, task, doses, random) };
  const free = termsAt(shared.basis, 0).length;
  return {
    ...shared,
    form,
    model: learn(learner, { ...task, x: widened(form, shared.basis, task.x, doses), free }, random),
  };
}

/** Alternates between the two curves and g, from a start in which b is the average curve. */
function fitScaled(
  learner: Learner,
  basis: Basis,
  whole: Task,
  allDoses: Float64Array,
  random: Random,
): { model: Predictor; outer: LinearModel } {
  // The doses ride along as weights, so that both are thinned alike.
  const { x, y, clusters, weights: doses = allDoses } = atMost({ ...whole, weights: allDoses }, 10_000, random);
  const terms = termsOf(basis, doses);
  const size = terms.columns;
  const outerOn = (sizes: Float64Array): LinearModel =>
    fitPenalised({ x: outerTerms(terms, sizes, x), y, family: 'linear', free: 2 * size }, 'lasso');
  const none = y.map(() => 0);
  let outer = fitPenalised({ x: outerTerms(terms, none, x), y, family: 'linear', free: size }, 'ridge');
  const average = terms.times(outer.coefficients.slice(0, size));
  const level = mean(average);
  let shape: Float64Array = average.map((value) => value - level);
  let model: Predictor = outer;
  for (let round = 0; round < 3; round++) {
    const length = Math.sqrt(dot(shape, shape) / shape.length) || 1;
    const factors = shape.map((value) => (value < 0 ? -1 : 1) * Math.max(Math.abs(value) / length, 0.05));
    const rest = predictLinear(outer, outerTerms(terms, none, x));
    const target = y.map((value, row) => (value - rest[row]) / factors[row] / outer.scale);
    model = learn(
      learner,
      { x, y: target, family: 'linear', weights: factors.map((factor) => factor * factor), clusters },
      random,
    );
    outer = outerOn(predict(model, x));
    shape = terms.times(outer.coefficients.slice(size, 2 * size));
  }
  return { model, outer };
}

/** `doses` has a row for each row of `x`. */
export function respondWith(responseModel: ResponseModel, x: Matrix, doses: Matrix): Matrix {
  const { basis, model, isBinary } = responseModel;
  const sizes = responseModel.form === 'scaled' ? predict(model, x) : undefined;
  const responses = new Matrix(doses.rows, doses.columns);
  for (let j = 0; j < doses.columns; j++) {
    const own = doses.column(j);
    const values =
      responseModel.form === 'scaled'
        ? predictLinear(responseModel.outer, outerTerms(termsOf(basis, own), sizes ?? own, x))
        : predict(model, widened(responseModel.form, basis, x, own));
    responses.setColumn(j, isBinary ? values.map((value) => Math.min(Math.max(value, 0), 1)) : values);
  }
  return responses;
}
