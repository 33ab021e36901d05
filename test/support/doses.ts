import { sigmoid } from '../../src/stats/sigmoid.js';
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

export const covers = ({ interval: [low, high] }, truth) => low <= truth && truth <= high;

export function poisson(random, rate) {
  let count = 0;
  for (let time = -Math.log(random.uniform()); time < rate; time -= Math.log(random.uniform())) count++;
  return count;
}

/** Centres confound the dose, whose slope is 0.3. */
export function inCentres(rows, centres, seed = 1) {
  const effects = [];
  return csvOf(
    rows,
    (random, row) => {
      const [own, x] = [(effects[row % centres] ??= random.normal()), random.normal()];
      const d = 5 + 0.9 * own + 0.4 * x + 2 * random.normal();
      return { centre: `c${row % centres}`, x, d, y: 0.3 * d + 2 * own + x + random.normal() };
    },
    seed,
  );
}

export const withCentres = (clauses, estimand = 'ate') =>
  `data "data.csv" (cluster: centre) variable x variable centre: category dose d outcome y  x, centre -> d, y  d -> y  estimate e: ${estimand} of d on y { ${clauses} }`;
