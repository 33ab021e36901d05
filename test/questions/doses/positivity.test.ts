import { expect, test } from 'vitest';
import { csvOf, findingsOn, fixed } from '../../support/tables.js';

const modelOf = (declarations, question) =>
  `data "data.csv" variable x ${declarations} outcome y  x -> d, y  d -> y  estimate e: ${question}`;
const csvWith = (doseOf) =>
  csvOf(2000, (random) => {
    const x = random.normal();
    return { x, y: random.normal() + x, ...doseOf(x, random) };
  });
const dataFindings = async (csv, text) =>
  (await findingsOn(csv, text)).filter(({ code }) => !/estimator|implication/.test(code));
const messagesOn = async (doseOf, declarations = 'dose d', question = 'curve of d on y') =>
  (await dataFindings(csvWith(doseOf), modelOf(declarations, question))).map(
    ({ code, message }) => `${code}: ${message}`,
  );

test.for([
  ['normal', (x, random) => ({ d: 0.4 * x + random.normal() })],
  ['skewed', (x, random) => ({ d: Math.exp(0.3 * x + random.normal()) })],
  ['coarse', (_, random) => ({ d: 10 * random.integer(4) })],
])('a %s dose with noise of its own gets no warning', async ([, doseOf]) =>
  expect(await messagesOn(doseOf)).toEqual([]),
);

test.for([
  ['in a line', (x) => 3 * x, /explain (89|90|91)% of the variance of d/],
  ['in a curve', (x) => 3 * x * x, /explain 9[3-6]% of the variance of d/],
])('a dose that the covariates all but fix, %s, is reported', async ([, signal, share]) => {
  const [message, ...others] = await messagesOn((x, random) => ({ d: signal(x) + random.normal() }));
  expect(others).toEqual([]);
  expect(message).toMatch(share);
  expect(message).toMatch(/^positivity-dose.*effective sample size of [\d,]+ of 2,000 rows.*lack support from/);
});

test('a dose that they fix exactly is an error, also when it is declared as a treatment', async () => {
  expect(await messagesOn((x) => ({ d: 2 * x }), 'treatment d', 'ate of d on y')).toContainEqual(
    expect.stringMatching(/^positivity-separation: d is an exact function of x/),
  );
});

test('a gap, the empty part of a declared range and a dose that is asked for are each named', async () => {
  const uniform = (_, random) => ({ d: 10 * random.uniform() });
  expect(await messagesOn((_, random) => ({ d: random.uniform() + 3 * random.bernoulli(0.5) }))).toEqual([
    expect.stringMatching(/from (0.99\d|1.00) to 3.0/),
  ]);
  expect(await messagesOn(uniform, 'dose d in [0, 80]')).toEqual([expect.stringMatching(/from 9.\d+ to 80/)]);
  const text = modelOf('dose d', 'curve of d on y { at 5, 12 }');
  const [finding] = await dataFindings(csvWith(uniform), text);
  expect(finding.message).toContain('asks about 12');
  expect(await dataFindings(csvWith(uniform), fixed(text, finding.fixes[0]))).toEqual([]);
});

test('each treatment is judged on its own, and one with only empty doses has none', async () => {
  const doseOf = (x, random) => {
    const t = ['none', 'pill', 'drip'][random.integer(3)];
    return { t, d: { none: '', pill: random.normal(), drip: x + 0.1 * random.normal() }[t] };
  };
  expect(await messagesOn(doseOf, 'treatment t  dose d of t', 'curve of t, d on y')).toEqual([
    expect.stringContaining('variance of d for t = "drip"'),
  ]);
});

test('a value outside the declared range is named with its row', async () => {
  expect(await messagesOn((x) => ({ d: x }), 'dose d in [-1, 1]')).toEqual([
    expect.stringMatching(/^bad-value.*in row \d+ .*outside its declared range/),
  ]);
});
