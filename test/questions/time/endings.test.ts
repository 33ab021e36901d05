import Papa from 'papaparse';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { check, predict, run } from '../../../src/index.js';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { Random } from '../../../src/stats/random.js';
import { findingsOn, fixed, folderWith, runOn } from '../../support/tables.js';

const hazards = [0.2, 0.1];
const riskBy = (steps, drug) => 1 - (1 - hazards[drug]) ** steps;

/** Nobody dies at the first visit, and nobody drops out. */
function visits(event = 'died', coded = Number) {
  const random = new Random(1, 'visits');
  const rows = [];
  for (let id = 0; id < 600; id++)
    for (let visit = 1, died = 0; visit <= 6 && !died; visit++) {
      const drug = random.bernoulli(0.5);
      died = visit > 1 && random.bernoulli(hazards[drug]);
      rows.push({ id, visit, drug, pain: drug + random.normal(), [event]: coded(died) });
    }
  return Papa.unparse(rows);
}
const modelOn = (outcome, clauses = '') => `data "data.csv" (unit: id, time: visit)
  treatment drug  outcome ${outcome}  drug, ${outcome}[-1] -> ${outcome}
  estimate e: trajectory of drug on ${outcome} { horizon 4 after 1 ${clauses} }`;

test.for([
  ['died', Number, 1],
  ['alive', (died) => Number(!died), -1],
  ['status', (died) => 1 + died, 1],
])('an outcome %s that ends the rows gives the cumulative risk, and is no drop-out', async ([name, coded, sign]) => {
  const { results, diagnostics } = await runOn(visits(name, coded), modelOn(name));
  const [{ value, se, dropouts, notes }] = results;
  expect(diagnostics).toEqual([]);
  expect(Math.abs(value - sign * (riskBy(4, 1) - riskBy(4, 0)))).toBeLessThan(2.5 * se);
  expect(se).toBeLessThan(0.04);
  expect(dropouts).toBe(0);
  expect(notes.join()).not.toMatch(/drop-out/i);
  expect(headlineOf(results)).toContain(' by step ');
});

test('an estimator that cannot accumulate it is warned of before a run', async () => {
  const text = modelOn('died', 'using msm');
  const found = await findingsOn(visits(), text);
  expect(found).toMatchObject([{ code: 'model-assumption', message: expect.stringContaining('Use gformula') }]);
  expect(await findingsOn(visits(), fixed(text, found[0].fixes[0]))).toEqual([]);
});

test.for([
  ['died', ''],
  ['gone', 'variable gone'],
])('%s, which ends the rows of another outcome, is warned of', async ([name, declaration]) => {
  const { results, diagnostics } = await runOn(visits(name), `${modelOn('pain', 'using msm')} ${declaration}`);
  expect(diagnostics).toMatchObject([
    { code: 'model-assumption', message: expect.stringContaining(`${name} never happens`) },
  ]);
  expect(results[0].dropouts).toBe(0);
  expect(results[0].notes.join()).not.toMatch(/drop-out/i);
});

test('a column that marks drop-out is drop-out', async () => {
  const { results, diagnostics } = await runOn(visits('dropout'), `${modelOn('pain', 'using msm')} variable dropout`);
  expect(diagnostics).toEqual([]);
  expect(results[0].dropouts).toBeGreaterThan(200);
});

test("a simulation's until is absorbing in the truth too, and is warned of when it is latent", async () => {
  const text = (role, outcome) => `data simulated (units: 300, steps: 6, until: died, time: visit)
    treatment drug  ${role} died  variable pain, visit
    drug := bernoulli(0.5)  pain := drug + normal(0, 1)  died := bernoulli(0.2 - 0.1 * drug)
    estimate e: trajectory of drug on ${outcome} { horizon 3 after 1 }`;
  const [{ truth }] = (await run('m.scm', { text: text('outcome', 'died'), out: false })).results;
  // 15% die at the first step, before the plans start.
  expect(Math.abs(truth - 0.85 * (riskBy(3, 1) - riskBy(3, 0)))).toBeLessThan(0.015);
  const [{ diagnostics }] = (await check('m.scm', { text: text('latent', 'pain') })).files;
  expect(diagnostics).toMatchObject([{ message: expect.stringContaining('died never happens') }]);
});

test('a stored run predicts the cumulative risk', async () => {
  const path = folderWith({ 'data.csv': visits(), 'new.csv': 'id,visit,drug,died\n1,1,0,0\n1,2,0,\n1,3,0,\n1,4,0,\n' });
  writeFileSync(path('m.scm'), modelOn('died'));
  const { results } = await run(path('m.scm'));
  const { columns } = await predict(results[0].run, { data: path('new.csv') });
  const [, first, ...later] = columns.prediction;
  expect(Math.abs(first - hazards[0])).toBeLessThan(0.03);
  later.forEach((risk, i) => expect(risk).toBeCloseTo(1 - (1 - first) ** (i + 2), 9));
});
