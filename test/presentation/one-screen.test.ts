// What is said first, what is said once, and what is kept for later.
import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { formatRun } from '../../src/cli/format-results.js';
import { estimators } from '../../src/estimators/registry.js';
import { rehearse, report } from '../../src/index.js';
import { concernsOf } from '../../src/presentation/concerns.js';
import { methodsOf } from '../../src/presentation/methods-wording.js';
import { referencesIn } from '../../src/presentation/references.js';
import { lessonsOf } from '../../src/presentation/rehearsal-wording.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { finished } from '../support/commands.js';
import { csvOf, folderWith, modelOf, runOn } from '../support/tables.js';

/** The square of x confounds, so each linear estimator is warned of. */
const csv = csvOf(300, (random) => {
  const [x, z] = [random.normal(), random.normal()];
  const t = random.bernoulli(sigmoid(0.7 * Math.min(x * x, 3) - 0.6));
  return { x, z, t, y: t + x * x + z + random.normal() };
});
const modelWith = (clauses) => modelOf(['x', 'z'], { clauses });

test('four estimators with three checks and their warnings take at most 350 words, with the answer first', async () => {
  const all = await runOn(csv, modelWith('using aipw, regression, ipw, tmle check placebo, subset, sensitivity'));
  const [brief, verbose] = [false, true].map((isVerbose) => formatRun('m.scm', all, isVerbose));
  expect(all.diagnostics.length).toBeGreaterThanOrEqual(4);
  expect(brief.split(/\s+/).length).toBeLessThanOrEqual(350);
  expect(brief).toMatch(
    /^e: .*\n {2}By aipw[^]*warning model-assumption: aipw: .* Likewise for regression, ipw and tmle\.[^]*Checks +placebo +subset +sensitivity/,
  );
  for (const detail of ['most precise valid', 'A made-up treatment has no effect', 'model-assumption: tmle: '])
    expect([brief, verbose].map((text) => text.split(detail).length - 1)).toEqual([0, 1]);
});

test('a crude comparison is not worded as an effect, nor as identified', async () => {
  const all = await runOn(csv, modelWith('using naive'));
  expect(formatRun('m.scm', all)).toMatch(/compare crudely as \d.* This is not a causal effect/);
  expect(methodsOf(all.results)).toMatch(/^(?!.*adjustment criterion).*The comparison is crude/);
});

test('errors come first, then warnings by their harm, and each once', () => {
  const results = ['ipw', 'aipw'].map((label) => ({ label, estimator: label, value: 1, se: 1, contrast: {} }));
  const diagnostics = [
    ['bias-amplifier', 'z widens it.'],
    ['unreliable', 'ipw: Few events.'],
    ['unreliable', 'aipw: Few events.'],
    ['model-assumption', 'ipw: Where site = 1: It bends by 0.5.'],
    ['model-assumption', 'aipw: Where site = 2: It bends by 0.6.'],
    ['suspect-column', '999 is a code.'],
    ['run-failed', 'It failed.'],
  ].map(([code, message]) => ({ code, message, severity: code === 'run-failed' ? 'error' : 'warning' }));
  expect(concernsOf(results, diagnostics).map(({ message }) => message)).toEqual([
    'It failed.',
    '999 is a code.',
    'ipw: Where site = 1: It bends by 0.5.',
    'aipw: Where site = 2: It bends by 0.6.',
    'ipw and aipw: Few events.',
    'z widens it.',
  ]);
});

test.each([
  [0.019, 'No bias shows'],
  [0.021, 'a little off zero'],
  [0.05, 'there is bias'],
])("a rehearsal's sentence agrees with a bar of twice the error 0.01, about a mean of %d", (bias, words) => {
  expect(
    lessonsOf([{ label: 'ipw', basis: 'fitted', bias, biasError: 0.01, rmse: 0.1, coverage: null }]).join(),
  ).toContain(words);
});

test('each work that an estimator cites has a reference', () => {
  for (const { citation } of estimators.values())
    expect([citation, referencesIn(citation).length]).toEqual([citation, citation.match(/\d{4}/g).length]);
});

test('a report has the parts of a paper in order, with the rehearsal of this very model', async () => {
  const file = folderWith({ 'data.csv': csv, 'm.scm': modelWith('using ipw') });
  const headings = async () =>
    Array.from(
      parseHTML((await report(file('m.scm'))).html).document.querySelectorAll('h2'),
      ({ textContent }) => textContent,
    ).slice(0, -2);
  const parts = [
    'Question',
    'Answer',
    'Graph and identification',
    'Flow of rows',
    'Table 1',
    'Results',
    'Diagnostics',
    'Methods',
    'References',
  ];
  await rehearse(file('m.scm'), { repeats: 3, jobs: 1 });
  expect(await headings()).toEqual(parts.toSpliced(7, 0, 'Rehearsal'));
  writeFileSync(file('m.scm'), modelWith('using ipw adjust x, x^2, z'));
  expect(await headings()).toEqual(parts);
});

test.each([
  ['changed', (path) => writeFileSync(path, 'estimator\n')],
  ['missing', (path) => rmSync(path)],
])('a run with a %s file is not reused', async (_, damage) => {
  const model = folderWith({ 'data.csv': csv, 'm.scm': modelWith('using ipw') })('m.scm');
  const folder = async () => (await report(model)).results[0].run;
  const first = await folder();
  expect(await folder()).toBe(first);
  damage(join(first, 'table1.csv'));
  expect(await folder()).not.toBe(first);
});

test('a failed report leaves the old file alone', async () => {
  const file = folderWith({ 'data.csv': csv, 'm.scm': modelWith('adjust none'), 'old.html': 'good' });
  for (const name of ['old.html', 'new.html'])
    expect((await finished(['report', file('m.scm'), '--output', file(name)])).code).toBe(1);
  expect([readFileSync(file('old.html'), 'utf8'), existsSync(file('new.html'))]).toEqual(['good', true]);
});
