import { expect, test } from 'vitest';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { codesOf, csvOf, findingsOn, fixed, modelOf, runOn } from '../../support/tables.js';

/** Rows with two numbers, a category and two indicators, and a treatment with the given propensity. */
function study(rows, propensity, seed = 1) {
  return csvOf(
    rows,
    (random) => {
      const row = {
        x: random.normal(),
        z: random.normal(),
        g: 'abcd'[random.integer(4)],
        p: random.integer(2),
        q: random.integer(2),
      };
      return { ...row, t: random.bernoulli(propensity(row)), y: random.normal() };
    },
    seed,
  );
}
const model = (settings) => modelOf(['x', 'z', 'g', 'p', 'q'], { clauses: 'adjust x, z, g, p, q', ...settings });

async function expectEachFixToClear(csv, text, finding) {
  expect(finding.fixes.length).toBeGreaterThan(0);
  for (const fix of finding.fixes) {
    expect(fix.title).toMatch(/changes the question|^Accept/);
    expect(codesOf(await findingsOn(csv, fixed(text, fix))), fix.title).not.toContain(finding.code);
  }
}

test.for([
  ['a trial', 200, () => 0.5],
  ['a trial that treats 1%', 10_000, () => 0.01],
  ['moderate confounding', 500, ({ x, z }) => sigmoid(0.7 * x - 0.5 * z)],
  ['strong confounding', 3000, ({ x, p }) => sigmoid(1.2 * x + 0.5 * p - 0.25)],
  ['an uncommon treatment', 3000, ({ x }) => sigmoid(0.8 * x - 2)],
])('%s gets no warning', { tags: 'long' }, async ([, rows, propensity]) => {
  for (let seed = 0; seed < 20; seed++) expect(await findingsOn(study(rows, propensity, seed), model())).toEqual([]);
});

test.for([
  ['a threshold', ({ x }) => Number(x > 0.3), 'fixed by x in 600 of 600 rows'],
  ['a band', ({ x }) => Number(Math.abs(x) > 0.7), 'fixed by x in'],
  ['levels', ({ g }) => Number(g < 'c'), 'fixed by g in'],
  ['a sum', ({ x, z }) => Number(x + z > 0), 'fixed by x, z, g, p and q'],
  ['two indicators that differ', ({ p, q }) => Number(p !== q), 'fixed by p and q in'],
])('a treatment set by %s is an error that stops the run', async ([, rule, words]) => {
  const { diagnostics, results } = await runOn(study(600, rule), model());
  expect(diagnostics).toMatchObject([
    { code: 'positivity-separation', message: expect.stringContaining(words), estimate: 'e' },
  ]);
  expect(results).toEqual([]);
});

test('extreme propensities are counted, and each fix clears the warning', async () => {
  const csv = study(2000, ({ x, z }) => sigmoid(2.2 * x + 2 * z));
  const findings = await findingsOn(csv, model());
  expect(findings).toMatchObject([
    {
      code: 'positivity-overlap',
      message: expect.stringMatching(/\d+ of 2,000 rows \(.*\) have a propensity score below 0.02/),
    },
  ]);
  await expectEachFixToClear(csv, model(), findings[0]);
});

test('a range with one arm is named, though a logistic model cannot see it', async () => {
  const csv = study(2000, ({ x }) => (Math.abs(x) < 0.2 ? 0 : 0.5));
  const findings = await findingsOn(csv, model());
  expect(findings).toMatchObject([
    {
      code: 'positivity-overlap',
      message: expect.stringMatching(/x >= -0\.2\d* and x <= 0\.[12]\d*, all \d+ rows are untreated/),
    },
  ]);
  await expectEachFixToClear(csv, model(), findings[0]);
});

test('a level with no treated row matters to the ate, and not to the att', async () => {
  const csv = study(800, ({ g }) => (g === 'd' ? 0 : 0.5));
  const count = csv.match(/,d,/g).length;
  const [finding] = (await findingsOn(csv, model())).filter(({ code }) => code === 'positivity-empty-cell');
  expect(finding.message).toContain(`where g == "d", all ${count} rows are untreated`);
  await expectEachFixToClear(csv, model(), finding);
  expect(await findingsOn(csv, model({ estimand: 'att' }))).toEqual([]);
});

test('an empty cell of two variables is found when neither shows it alone', async () => {
  const findings = await findingsOn(
    study(1500, ({ g, p }) => (g === 'a' && p === 1 ? 1 : 0.5)),
    model(),
  );
  expect(findings).toMatchObject([
    { code: 'positivity-empty-cell', message: expect.stringContaining('g == "a" and p == 1') },
  ]);
});

test('poor overlap is shown beside an open backdoor', async () => {
  const findings = await findingsOn(
    study(1000, ({ x }) => sigmoid(3 * x)),
    model({ clauses: 'adjust x' }),
  );
  expect(codesOf(findings)).toEqual(['open-backdoor', 'positivity-overlap']);
});
