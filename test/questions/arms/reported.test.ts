// What a paper reports, where it crosses curves, codes, subgroups and designs.
import { expect, test } from 'vitest';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { methodsOf } from '../../../src/presentation/methods-wording.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { csvOf, findingsOn, fixed, isNear, modelOf, runOn } from '../../support/tables.js';

const messagesOf = ({ diagnostics }) => diagnostics.map(({ message }) => message).join('\n');

/** The square of x confounds, and the effect is 1. */
const curved = csvOf(2500, (random) => {
  const x = random.normal();
  const t = random.bernoulli(sigmoid(0.6 * Math.min(x * x, 4) - 0.6 + 0.5 * x));
  return { x, t, y: 1 + t + 2 * x * x + random.normal() };
});

test('a policy is warned of when its straight lines miss a confounding curve', async () => {
  const clauses = 'by x cost 2 using aipw(learner: linear)';
  expect(messagesOf(await runOn(curved, modelOf(['x'], { estimand: 'policy', clauses })))).toMatch(
    /not linear.*with x\^2/,
  );
});

test('a bias that both arms share is warned of, on the scale that was asked for', async () => {
  // The arms' means are 2.2 and 1.2. With x alone, each arm's line is extrapolated to the other's rows.
  const csv = csvOf(4000, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(1.2 * x));
    return { x, t, y: (0.2 + x * x + t) * (0.5 + random.uniform()) };
  });
  const [ratio, difference] = await Promise.all(
    ['scale ratio', ''].map((scale) => runOn(csv, modelOf(['x'], { clauses: `${scale} using regression` }))),
  );
  expect(Number(/the estimate is ([\d.]+), not/.exec(messagesOf(ratio))[1])).toBeCloseTo(2.2 / 1.2, 1);
  expect(messagesOf(difference)).toMatch(/means of the treated and the controls are 2\.[12]\d and 1\.[12]\d/);
});

test("a constant effect that only the arms' means contradict is warned of", async () => {
  const csv = csvOf(4000, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(x));
    return { x, t, y: 8 + x + t * (1 + x) + random.normal() };
  });
  const report = await runOn(csv, modelOf(['x'], { clauses: 'using g_estimation' }));
  expect(messagesOf(report)).toMatch(
    /means and their ratio are off\. A model for each arm gives (9\.0|8\.9)\d if treated/,
  );
});

test.each(['matching(bias_correction: true)', 'g_estimation(learner: splines)'])(
  '%s finds no slope in a constant effect under curved confounding',
  async (using) => {
    const report = await runOn(curved, modelOf(['x'], { clauses: `by x using ${using}` }));
    expect(isNear(report.results[0].heterogeneity.projection[0], 0, 0.1)).toBe(true);
    expect(report.results[0].notes.join()).toContain('from the doubly robust scores of aipw');
    expect(messagesOf(report)).not.toContain(`${using}: The effect differs between rows`);
  },
);

test('a group without a ratio is warned of with its risks, and the rest are not said to be alike', async () => {
  const csv = csvOf(1800, (_, row) => {
    const [z, t] = ['abc'[row % 3], (row >> 1) % 2];
    return { z, t, y: Number(row % 50 < 10 && !(z === 'c' && t)) };
  });
  const report = await runOn(csv, modelOf(['z'], { clauses: 'scale ratio by z using ipw' }));
  expect(messagesOf(report)).toMatch(/z = "c", where the outcome's mean is 0(\.0+)? if treated and 0\.2/);
  expect(headlineOf(report.results)).toContain('could not be tested');
});

test('abs of a variable with both signs still adjusts for it', async () => {
  const csv = csvOf(2000, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(x));
    return { x, t, y: t + 2 * x + Math.abs(x) + random.normal() };
  });
  const { results } = await runOn(csv, modelOf(['x'], { clauses: 'adjust abs(x) using regression' }));
  expect(isNear(results[0], 1, 0.06)).toBe(true);
});

test.each([
  [true, 1],
  [false, 0],
])(
  'clusters that cross the strata (%s) are warned of, and those that are numbered afresh are not',
  async (crosses, count) => {
    const csv = csvOf(2000, (random, row) => {
      const [school, grade] = [row % 40, Math.floor(row / 400)];
      const unit = crosses ? school : 40 * grade + school;
      return { school, grade, t: Number(Math.sin(unit ** 2 + 1) > 0), y: Math.cos(unit ** 3) + random.normal() };
    });
    const findings = await findingsOn(csv, modelOf([], { options: ' (cluster: school, strata: grade)' }));
    expect(findings.filter(({ message }) => message.includes('across strata'))).toHaveLength(count);
  },
);

test('an outcome coded 1 and 2 has no ratio until it is declared, and the fix gives the risk ratio', async () => {
  const csv = csvOf(1000, (_, row) => ({ t: Number(row < 500), y: row % 500 < (row < 500 ? 100 : 200) ? 2 : 1 }));
  const text = modelOf([], { clauses: 'scale ratio using naive' });
  const [fault] = await findingsOn(csv, text);
  expect(fault.message).toContain('only the values 1 and 2');
  expect((await runOn(csv, fixed(text, fault.fixes[0]))).results[0].value).toBeCloseTo(0.5, 10);
});

test('the flow and the methods count only the controls that were matched', async () => {
  const csv = csvOf(600, (random, row) => ({ x: random.normal(), t: Number(row < 100), y: random.normal() }));
  const { results } = await runOn(csv, modelOf(['x'], { estimand: 'att', clauses: 'using matching(replace: false)' }));
  expect(results[0].flow.at(-1)).toEqual({ step: 'unused', removed: 400, rows: 200 });
  expect(methodsOf(results)).toContain('100 treated rows and 100 controls were compared');
});

test("g-estimation gives every subgroup an effect when its products hold the group's own variable", async () => {
  const csv = csvOf(1800, (random, row) => {
    const [x, t] = [random.normal(), random.bernoulli(0.5)];
    return { x, t, z: 'abc'[row % 3], y: x + t * (row % 3) * (1 + x) + random.normal() };
  });
  const { results } = await runOn(csv, modelOf(['x', 'z'], { clauses: 'adjust t * x * z by z using g_estimation' }));
  expect(results[0].subgroups.map((own, truth) => isNear(own, truth, 0.15))).toEqual([true, true, true]);
});
