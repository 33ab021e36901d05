// A lasso on squares, cubic B-splines and products of pairs.
import type { Matrix } from '../matrix.js';
import { quantileOf } from '../quantiles.js';
import { dot, mean } from '../vector.js';
import { fitPenalised, predictLinear, type LinearModel } from './penalised.js';
import type { Task } from './task.js';

/** A product of two columns, or a B-spline of one with this centre and spacing of knots. */
type Term = { first: number; second: number } | { first: number; centre: number; spacing: number };

export interface SplineModel {
  kind: 'splines';
  terms: Term[];
  linear: LinearModel;
}

const mostTerms = 90;

function valuesOf(term: Term, x: Matrix): Float64Array {
  const { columns, values } = x;
  return x.column(term.first).map((value, row) => {
    if ('second' in term) return value * values[row * columns + term.second];
    const distance = Math.abs(value - term.centre) / term.spacing;
    return (Math.max(2 - distance, 0) ** 3 - 4 * Math.max(1 - distance, 0) ** 3) / 2;
  });
}

function widened(x: Matrix, terms: Term[]): Matrix {
  return x.withColumns(terms.map((term) => valuesOf(term, x)));
}

export function fitSplines(task: Task): SplineModel {
  const { x } = task;
  const line = fitPenalised(task, 'ridge');
  // With many columns, only those that matter most on their own are paired.
  const columns = Array.from({ length: x.columns - 1 }, (_, j) => j + 1).sort(
    (a, b) => Math.abs(line.coefficients[b]) - Math.abs(line.coefficients[a]),
  );
  const paired = columns.slice(0, 30);
  const knots = Math.min(Math.max(Math.round(x.rows ** (1 / 3)), 4), 14);
  const candidates = [
    ...paired.flatMap((first, i) => paired.slice(0, i).map((second): Term => ({ first, second }))),
    ...columns.slice(0, 100).flatMap((first): Term[] => {
      const sorted = x.column(first).sort();
      const [low, high] = [quantileOf(sorted, 0.01), quantileOf(sorted, 0.99)];
      if (!sorted.some((value) => value > low && value < high)) return [];
      const spacing = (high - low) / (knots - 1);
      return [
        { first, second: first },
        ...Array.from({ length: knots }, (_, k) => ({ first, centre: low + k * spacing, spacing })),
      ];
    }),
  ];
  // Terms join in two rounds, by how well they follow what the model so far leaves over.
  let model: SplineModel = { kind: 'splines', terms: [], linear: line };
  const room = Math.min(mostTerms, x.rows / 3);
  for (const share of candidates.length <= room ? [1] : [0.5, 1]) {
    const residuals = predictSplines(model, x).map(
      (fitted, row) => (task.y[row] - fitted) * (task.weights?.[row] ?? 1),
    );
    const kept = model.terms.filter((_, j) => model.linear.coefficients[x.columns + j] !== 0);
    const ranked = candidates
      .filter((term) => !kept.includes(term))
      .map((term) => {
        const values = valuesOf(term, x);
        return { term, fit: dot(values, residuals) ** 2 / (dot(values, values) - x.rows * mean(values) ** 2 + 1e-6) };
      });
    const terms = [...kept, ...ranked.sort((a, b) => b.fit - a.fit).map(({ term }) => term)].slice(0, share * room);
    model = { kind: 'splines', terms, linear: fitPenalised({ ...task, x: widened(x, terms) }, 'lasso') };
  }
  const isUsed = (j: number): boolean => j < x.columns || model.linear.coefficients[j] !== 0;
  return {
    kind: 'splines',
    terms: model.terms.filter((_, j) => isUsed(x.columns + j)),
    linear: { ...model.linear, coefficients: model.linear.coefficients.filter((_, j) => isUsed(j)) },
  };
}

export function predictSplines({ terms, linear }: SplineModel, x: Matrix): Float64Array {
  return predictLinear(linear, widened(x, terms));
}
