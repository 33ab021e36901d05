import Papa from 'papaparse';
import { readdirSync } from 'node:fs';
import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { report } from '../../src/index.js';
import { disagreementIn, headlineOf } from '../../src/presentation/answer-wording.js';
import { resultsCsv } from '../../src/presentation/csv-files.js';
import { writeRehearsalSvg } from '../../src/presentation/rehearsal-file.js';
import { csvOf, folderWith } from '../support/tables.js';

const markup = '</title></style><img src=x onerror=alert(1)>';
const csv = csvOf(200, (random, row) => ({
  g: [markup, '=1+1'][row % 2],
  t: random.bernoulli(0.5) ? '<u>new' : 'old',
  y: random.normal(),
}));
const text = `model \`${markup}\`  data "data.csv"
/** ${markup} */ variable \`=<script>\` from "g"  treatment t  outcome \`"><i>\` from "y"
\`=<script>\` -> t, \`"><i>\`  t -> \`"><i>\`
estimate \`<s>\`: ate of t on \`"><i>\` { compare "<u>new" vs "old" by \`=<script>\` using ipw check sensitivity accept positivity-overlap "<em>fine" }
estimate broken: ate of t on \`"><i>\` { adjust none }`;

test('a report has every part, needs nothing else, keeps names as text, and reuses stored runs', async () => {
  const path = folderWith({ 'data.csv': csv });
  const { html, results } = await report(path('m.scm'), { text });
  const { document } = parseHTML(html);
  expect(document.querySelector('script, img, u, i, s, em, link, [src], [href]')).toBeNull();
  expect(document.querySelector('h1').textContent).toBe(markup);
  for (const part of [
    'Causal path',
    'Minimal adjustment sets',
    'Accepted: positivity-overlap. <em>fine',
    'Lunceford and Davidian',
    'robustness value',
    '200 values, 0 missing',
    'open-backdoor, line 5',
    'SHA-256',
    text,
  ])
    expect(document.body.textContent).toContain(part);
  expect(html).not.toContain(path());

  const again = await report(path('m.scm'), { text: `// A remark\n${text}` });
  expect([again.results, readdirSync(path('.causeway')).length]).toEqual([JSON.parse(JSON.stringify(results)), 1]);
  expect((await report(path('m.scm'), { text, seed: 2 })).results[0].run).not.toBe(results[0].run);

  const cells = Papa.parse(resultsCsv(results)).data.flat();
  expect(cells.filter((cell) => /^[=+@-]/.test(cell) && Number.isNaN(Number(cell)))).toEqual([]);
  expect(cells).toEqual(expect.arrayContaining(["'=<script>: =1+1", String(results[0].value)]));
});

test('a reused result takes its unit from the model as it is now', async () => {
  const path = folderWith({ 'data.csv': csv });
  const unitWith = async (comment) => {
    const own = `data "data.csv" treatment t\n/** ${comment} */ outcome y  t -> y  estimate e: ate of t on y { compare "<u>new" vs "old" using naive }`;
    return (await report(path('m.scm'), { text: own })).results[0].unitOfOutcome;
  };
  expect([await unitWith('Mass, in g'), await unitWith('Mass, in kg'), await unitWith('Mass')]).toEqual([
    'g',
    'kg',
    undefined,
  ]);
  expect(readdirSync(path('.causeway'))).toHaveLength(1);
});

test('a saved plot is XML whatever its labels hold', () => {
  const file = writeRehearsalSvg([
    { estimate: 'e', label: 'a & <b>\0', errors: [1, 2], bias: 1.5, biasError: 0.5, rmse: 2, coverage: null },
  ]);
  expect(file).toContain('a &#38; &#60;b&#62;');
  expect(file).not.toMatch(/<b>|\0|NaN/);
});

const base = {
  notes: [],
  estimand: 'ate',
  estimator: 'ipw',
  label: 'ipw',
  treatment: 'drug',
  outcome: 'pain',
  strategy: 'backdoor',
  contrast: { treated: 'new', control: 'old' },
  value: -2,
  se: 0.25,
  interval: [-2.5, -1.5],
};

test.for([
  [
    { unitOfOutcome: 'points' },
    'On average, setting drug to "new" instead of "old" lowers pain by 2.00 points (95% interval 1.50 to 2.50).',
  ],
  [
    { estimand: 'att', event: 'yes', value: 0.1, interval: [0.05, 0.15] },
    'Among the treated, setting drug to "new" instead of "old" raises the probability that pain is "yes" by 0.100 (95% interval 0.0500 to 0.150).',
  ],
  [
    { contrast: undefined, where: 'age > 40', interval: [-5, 1] },
    'On average, where age > 40, one unit more of drug changes pain by -2.00 (95% interval -5.00 to 1.00), so the data do not show which way it goes.',
  ],
])('the answer is one sentence: %#', ([changes, sentence]) =>
  expect(headlineOf([{ ...base, ...changes }])).toBe(sentence),
);

test('estimators that disagree are pointed out, but naive is expected to', () => {
  const other = (estimator, value) => ({ ...base, estimator, label: estimator, value });
  expect(disagreementIn([other('naive', 5), base, other('aipw', -2.3)])).toBeUndefined();
  expect(disagreementIn([base, other('aipw', -2.3), other('cfr', -1)])).toContain(
    'aipw gives -2.30, but cfr gives -1.00',
  );
});
