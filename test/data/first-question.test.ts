// From a table to a model that runs.
import { expect, test } from 'vitest';
import { init } from '../../src/index.js';
import { summariseColumns } from '../../src/library/init.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { csvOf, findingsOn, folderWith, isNear, runOn } from '../support/tables.js';

const csv = csvOf(400, (random, row) => {
  const [age, site] = [random.normal(), 1 + random.integer(4)];
  const on = random.bernoulli(sigmoid(0.5 * age + 0.6 * (site % 2)));
  return {
    id: `p${row}`,
    'Age, years': age,
    site,
    on,
    arm: on ? 'drug' : 'usual',
    three: 'abcc'[row % 4],
    mg: 5 + age + random.normal(),
    'Score (0-10)': 2 * on + age + 3 * (site % 2) + random.normal(),
    died: 1 + random.bernoulli(0.3),
    gappy: row % 5 === 0 ? '' : random.normal(),
    same: 1,
    fate: row % 3 ? 'survived' : 'died',
  };
});
const start = (roles) => init(folderWith({ 'data.csv': csv })('data.csv'), { written: 'data.csv', ...roles });
const usual = { treatment: 'on', outcome: 'Score (0-10)', confounders: ['Age, years', 'site'] };

test('the model is short, and gives the true effect as it is', async () => {
  const text = await start({ ...usual, categories: ['site'] });
  expect(text).toBe(`data "data.csv"

treatment on_: binary from "on"
outcome score_0_10 from "Score (0-10)"
variable age_years from "Age, years"
variable site: category

// This says that nothing else causes both on_ and score_0_10.
// Add whatever does, as latent if it is not measured.
age_years, site -> on_, score_0_10
on_ -> score_0_10

estimate effect: ate of on_ on score_0_10
`);
  const { results, diagnostics } = await runOn(csv, text);
  expect(diagnostics).toEqual([]);
  expect(isNear(results[0], 2, 0.15)).toBe(true);
});

test.each([
  [{ treatment: 'arm' }, 'compare "drug" vs "usual"'],
  [{ treatment: 'arm', control: 'drug' }, 'compare "usual" vs "drug"'],
  [{ outcome: 'fate' }, 'outcome fate: binary from (fate == "died")'],
  [{ treatment: 'three' }, 'effect2: ate of three on score_0_10 { compare "b" vs "c" }'],
  [{ treatment: 'mg' }, 'curve of mg'],
  [{ treatment: 'site', confounders: [], control: '1' }, 'compare 4 vs 1'],
  [{ outcome: 'died' }, 'outcome died: binary'],
  [{ confounders: ['gappy'] }, '(missing: impute)'],
  [{}, '// Read as numbers: site.'],
  [{ quantities: ['site'] }, 'variable site: real'],
])('%j writes %s, and has no error', async (roles, words) => {
  const text = await start({ ...usual, ...roles });
  expect(text).toContain(words);
  expect(
    (await findingsOn(csv, text)).filter(({ code }) => !['suspect-column', 'positivity-dose'].includes(code)),
  ).toEqual([]);
});

test.each([
  [{ outcome: undefined }, 'both a treatment and an outcome'],
  [{ treatment: 'arn' }, 'Did you mean "arm"?'],
  [{ outcome: 'three' }, 'more than two levels'],
  [{ confounders: ['on'] }, 'two roles'],
  [{ confounders: ['id'] }, 'an identifier'],
  [{ treatment: 'same' }, 'does not vary'],
  [{ treatment: 'arm', control: 'none' }, 'has no level "none"'],
])('%j is refused', async (roles, message) => {
  await expect(start({ ...usual, ...roles })).rejects.toThrow(message);
});

test('each column has a kind and a summary', async () => {
  const columns = await summariseColumns(folderWith({ 'data.csv': csv })('data.csv'));
  expect(columns.map(({ kind }) => kind).join(' ')).toBe(
    'identifier number codes binary binary category number number binary number unusable binary',
  );
  expect(columns[5].summary).toMatch(/^400 values, 0 missing\. "c" \(50%\)/);
});
