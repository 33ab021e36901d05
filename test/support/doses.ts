import { sigmoid } from '../../src/model/functions.js';
import { csvOf } from './tables.js';

/** x confounds the dose, and the average curve is 1 + 0.5 d − 0.05 d², or for a binary outcome a straight log odds given x. */
export function drawDose(random, type = 'continuous') {
  const x = random.normal();
  const d = 5 + 0.8 * x + 2 * random.normal();
  return {
    x,
    d,
    y: type === 'binary' ? random.bernoulli(sigmoid(0.4 * (d - 5) + x)) : curveAt(d) + x + 0.5 * random.normal(),
  };
}

export const curveAt = (d) => 1 + 0.5 * d - 0.05 * d * d;

export const doseCsv = (rows, change = (row) => row, type = 'continuous') =>
  csvOf(rows, (random) => change(drawDose(random, type)));

export const doseModel = (clauses, { estimand = 'curve', options = '' } = {}) =>
  `data "data.csv"${options} variable x dose d outcome y  x -> d, y  d -> y  estimate e: ${estimand} of d on y { ${clauses} }`;

export const withTreatments = (clauses, estimand = 'curve') =>
  `data "data.csv" variable x treatment t dose d of t outcome y  x -> t, d, y  t, d -> y  estimate e: ${estimand} of t, d on y { ${clauses} }`;
