import Papa from 'papaparse';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';

/** Treatment follows a marker, and lowers it a step later. `leaves` is the probability that a row is a unit's last. */
export function feedbackRows(units, { steps = 8, seed = 1, leaves = () => 0 } = {}) {
  const random = new Random(seed, 'courses');
  return Array.from({ length: units }, (_, unit) => {
    const rows = [];
    let last = { marker: 0, drug: 0, pain: 0 };
    for (let visit = 1; visit <= steps; visit++) {
      const marker = 0.6 * last.marker - last.drug + random.normal();
      const drug = random.bernoulli(sigmoid(0.7 * marker + 0.3));
      last = { id: `p${unit}`, visit, marker, drug, pain: 0.3 * last.pain + marker - 0.5 * drug + random.normal() };
      rows.push(last);
      if (random.uniform() < leaves(last)) break;
    }
    return rows;
  }).flat();
}

/** Always less never, at steps 1 to 3, from the equations above. */
export const feedbackDifferences = [-0.5, -1.65, -2.595];

export const feedbackCsv = (...settings) => Papa.unparse(feedbackRows(...settings));

export const feedbackModel = (clauses = '') => `data "data.csv" (unit: id, time: visit)
variable marker treatment drug outcome pain
marker -> drug, pain  drug, pain[-1] -> pain  drug[-1], marker[-1] -> marker
estimate e: trajectory of drug on pain { plan always: drug = 1  plan never: drug = 0  horizon 3  ${clauses} }`;
