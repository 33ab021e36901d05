import { expect, test } from 'vitest';
import { run, simulate } from '../../src/index.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { mean, variance } from '../../src/stats/vector.js';
import { truthOf } from '../support/studies.js';

const columnsOf = async (text, options = {}) => {
  const { columns, rows } = await simulate('m.scm', { text, ...options });
  return Object.fromEntries(columns.map((name, j) => [name, rows.map((row) => row[j])]));
};

test.for([
  ['normal(2, 3)', 2, 9],
  ['uniform(-1, 3)', 1, 16 / 12],
  ['bernoulli(0.2)', 0.2, 0.16],
  ['categorical(1, 0, 3)', 1.5, 0.75],
  ['beta(0.3, 2)', 0.3 / 2.3, 0.6 / (2.3 ** 2 * 3.3)],
  ['gamma(2.5, 2)', 5, 10],
  ['gamma(0.4, 1)', 0.4, 0.4],
  ['poisson(3)', 3, 3],
  ['poisson(5000)', 5000, 5000],
  ['lognormal(0, 0.5)', Math.exp(0.125), Math.expm1(0.25) * Math.exp(0.25)],
  ['normal(0, 1) + normal(0, 1) + pi', Math.PI, 2],
])('%s has its mean and variance', async ([draw, centre, spread]) => {
  const { x } = await columnsOf(`variable x  x := ${draw}`, { rows: 60_000 });
  expect(Math.abs(mean(x) - centre)).toBeLessThan(4 * Math.sqrt(spread / x.length));
  expect(variance(x) / spread).toBeCloseTo(1, 1);
});

const chain =
  'latent u  variable t from "T"  variable y  u := normal(0, 1)  t := bernoulli(sigmoid(u))  y := 2 * t + u + normal(0, 1)';

test('a unit keeps its noise under an intervention, and whatever the number of rows', async () => {
  const [treated, control] = await Promise.all([1, 0].map((t) => columnsOf(chain, { rows: 12_000, do: { t } })));
  expect(Object.keys(treated)).toEqual(['T', 'y']);
  expect(treated.y.every((y, row) => Math.abs(y - control.y[row] - 2) < 1e-12)).toBe(true);
  expect((await columnsOf(chain, { rows: 5, do: { t: 1 } })).y).toEqual(treated.y.slice(0, 5));
  expect(new Set(treated.y).size).toBe(12_000);
  expect((await columnsOf(chain, { rows: 5, do: { t: 1 }, seed: 2 })).y).not.toEqual(treated.y.slice(0, 5));
});

test.for([
  [
    'variable x  x := normal(0, -1)',
    {},
    /1:18: error bad-value: In simulated row 1 this is normal\(0.000, -1.000\).*sd of 0 or more/,
  ],
  ['variable x, y  x := normal(0, 1)  y := log(x)', {}, /y has no finite value/],
  ['variable x, y  y := x', {}, /x has no equation/],
  [chain, { do: { T: 1 } }, /Did you mean t/],
  [chain, { do: { t: 2 } }, /It is 0 or 1/],
  [chain, { do: { y: 'high' } }, /It is a number/],
  ['variable g  g := if bernoulli(0.5) then "f" else "m"', { do: { g: 'F' } }, /It is "m" or "f"/],
])('a fault in a simulation is named: %#', async ([text, options, message]) => {
  await expect(simulate('m.scm', { text, ...options })).rejects.toThrow(message);
});

const resultsOf = async (text, options = {}) => {
  const { results, diagnostics } = await run('m.scm', {
    text: `data simulated (rows: 3000) ${text}`,
    out: false,
    ...options,
  });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  return results;
};
const outcomes = {
  continuous: '2 * x + t * (1 + x) + normal(0, 1)',
  binary: 'bernoulli(sigmoid(x - 0.5 + t * (1 + 0.7 * x)))',
};

test.for(Object.keys(outcomes))(
  'the truth of each estimand of a %s outcome is its integral',
  { tags: 'long' },
  async (type) => {
    const estimates = ['ate', 'att', 'atc', 'ato']
      .map((estimand) => `estimate ${estimand}: ${estimand} of t on y { using aipw }`)
      .join(' ');
    for (const result of await resultsOf(
      `variable x, t, y  x := normal(0, 1)  t := bernoulli(sigmoid(0.8 * x - 0.4))  y := ${outcomes[type]} ${estimates}`,
    )) {
      expect(Math.abs(result.truth - truthOf(type, result.estimand))).toBeLessThan(4 * result.truthError);
      expect(result.truthError).toBeLessThan(0.003);
      expect(Math.abs(result.value - result.truth)).toBeLessThan(3.5 * result.se);
    }
  },
);

test('the truth follows where, compare, text levels and joint treatments', async () => {
  const model = `variable x, arm, s, y  x := bernoulli(0.3)  s := bernoulli(0.5)
    arm := if bernoulli(sigmoid(x)) then "New" else "Old"
    y := if bernoulli(sigmoid((arm == "New") * (1 + x) + s)) then "Yes" else "No"`;
  const [subgroup, joint] = await resultsOf(`${model}
    estimate a: ate of arm on y { compare "Old" vs "New" where x == 1 and s == 0 using aipw }
    estimate b: ate of arm, s on y { compare "New", 1 vs "Old", 0 using aipw }`);
  expect(Math.abs(subgroup.truth - (0.5 - sigmoid(2)))).toBeLessThan(4 * subgroup.truthError);
  expect(Math.abs(joint.truth - (0.3 * sigmoid(3) + 0.7 * sigmoid(2) - 0.5))).toBeLessThan(4 * joint.truthError);
});

test('a run draws the rows that simulate prints for its seed', async () => {
  const text = 'variable t, y  t := bernoulli(0.5)  y := t + normal(0, 1)  estimate e: ate of t on y { seed 4 }';
  const { t, y } = await columnsOf(text, { rows: 3000, seed: 4 });
  const [[own], [overridden]] = [await resultsOf(text), await resultsOf(text, { seed: 5 })];
  expect(own.value).toBeCloseTo(mean(y.filter((_, row) => t[row])) - mean(y.filter((_, row) => !t[row])), 10);
  expect(overridden.value).not.toBe(own.value);
  expect([own.truth, overridden.truth]).toEqual([expect.closeTo(1, 12), expect.closeTo(1, 12)]);
});
