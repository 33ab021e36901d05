// Our addition to the paper. A row's own effect (Eqs. 20 to 22) has all the noise of its outcome and of a few others,
// and a new row has no outcome. So a row is given the mean of those effects among the rows nearest in the two scores.
import { predict as predictWith, type Predictor } from '../../../stats/learners/learn.js';
import { Matrix } from '../../../stats/matrix.js';
import { NeighbourIndex } from '../../../stats/neighbours.js';
import { indicesWhere, mean, tabulate } from '../../../stats/vector.js';
import { indexOfEachArm, inMetric, type Metric } from '../matched.js';

interface Scored {
  scorers: Predictor[];
  metric: Metric;
  /** Two for each row. */
  scores: Float64Array;
}

/** Both are part of the stored format. The second is a difference of each arm's neighbours, and is only read. */
type Model = Scored & { shift: number } & (
    { effects: Float64Array; count: number } | { treated: Float64Array; outcome: Float64Array; counts: number[] }
  );

/** Rows with the same covariates have the same scores, and all of them count. */
export const withTies = { tolerance: 1e-20 };
const mostNeighbours = 200;

/** In two dimensions, the best number of neighbours grows as the rows to the power ⅔. */
export function smootherOf(scored: Scored, effects: Float64Array): Model {
  return { ...scored, effects, count: Math.min(Math.ceil(effects.length ** (2 / 3) / 2), mostNeighbours), shift: 0 };
}

export function predict(model: Model, x: Matrix): Float64Array {
  const { scorers, metric, shift } = model;
  const scores = new Matrix(model.scores.length / 2, 2, model.scores);
  const points = inMetric(metric, Matrix.ofColumns(scorers.map((scorer) => predictWith(scorer, x))));
  const meanNear = (row: number, index: NeighbourIndex, count: number, values: Float64Array): number =>
    mean(index.nearest(points.row(row), count, withTies).rows.map((other) => values[other]));
  if ('effects' in model) {
    const index = new NeighbourIndex(scores, indicesWhere(scores.rows));
    return tabulate(x.rows, (row) => shift + meanNear(row, index, model.count, model.effects));
  }
  const { treated, outcome, counts } = model;
  const [control, exposed] = indexOfEachArm({ rows: scores.rows, treated }, scores);
  return tabulate(
    x.rows,
    (row) => shift + meanNear(row, exposed, counts[1], outcome) - meanNear(row, control, counts[0], outcome),
  );
}
