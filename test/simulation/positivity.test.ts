import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { fixed } from '../support/tables.js';

const modelOf = (equations, question = 'ate of t on y') =>
  `variable age, sex, z, p, y, t  age, sex -> y  t -> y  ${equations}  estimate e: ${question}`;
const drawn = 'age := normal(50, 10)  sex := bernoulli(0.5)  z := normal(0, 1)';
const structural = (text) => analyse(text).findings.filter(({ code }) => code === 'positivity-structural');

test.for([
  [`${drawn} t := age > 65`, 'ate of t on y', 't can never be 1 where age <= 65'],
  [`${drawn} t := if age > 65 then 1 else bernoulli(0.5)`, 'ate of t on y', 't can never be 0 where age > 65'],
  [`${drawn} t := if age > 110 then 1 else bernoulli(0.5)`, 'att of t on y', 'never be 0 where age > 110'],
  ['t := if age > 65 then 1 else bernoulli(0.5)', 'ate of t on y', 'where age > 65.'],
  ['t := if sex == "m" then 0 else bernoulli(0.5)', 'ate of t on y', 'never be 1 where sex == "m"'],
  [`${drawn} p := if sex and age < 40 then 0 else 0.3  t := bernoulli(p)`, 'ate of t on y', 'where sex and age < 40'],
  [`${drawn} t := bernoulli(0.5 * sex)`, 'ate of t on y', 'never be 1 where sex == 0'],
  [`${drawn} t := bernoulli(min(1, max(age, 1) / 60))`, 'ate of t on y', 'never be 0 where age >= 60'],
  [`${drawn} t := age + uniform(0, 10) > 55`, 'ate of t on y', 'never be 1 where age <= 45'],
  [`${drawn} t := bernoulli(1)`, 'ate of t on y', 'never be 0 for any unit'],
  [`${drawn} t := categorical(1, 1, sex)`, 'ate of t on y { compare 2 vs 0 }', 'never be 2 where sex == 0'],
  [`${drawn} t := age > 65`, 'ato of t on y', 'can never be'],
  [`${drawn} t := z > 0`, 'ate of t on y { adjust z, age, sex }', 'where z <= 0'],
  [`${drawn} t := 2 * age + 1`, 'curve of t on y', 't is fixed by age'],
  [`${drawn} t := 2 * age + 1`, 'ate of t on y', 't is fixed by age'],
  [`${drawn} t := uniform(0, 1)`, 'curve of t on y { at 0.5, 2 }', 'never be 2 for any unit'],
  [`${drawn} t := sex + uniform(0, 1)`, 'curve of t on y { at 0.5 }', 'never be 0.5 where sex == 1'],
  [
    `${drawn} p := bernoulli(0.5)  t := p * bernoulli(0.5) p -> y`,
    'ate of p, t on y { compare 0, 1 vs 0, 0 }',
    't can never be 1',
  ],
  ['dose d in [0, 80]  d -> y', 'curve of d on y { at 100 }', 'declared to lie in [0, 80]'],
  ['dose d in [0, 1]  d := uniform(2, 3)  d -> y', 'curve of d on y', 'never gives a value there'],
])('%s rules out the %s', ([equations, question, message]) => {
  expect(structural(modelOf(equations, question)).map((finding) => finding.message)).toEqual([
    expect.stringContaining(message),
  ]);
});

test.for([
  [`${drawn} t := bernoulli(sigmoid(40 * age))`, 'ate of t on y'],
  [`${drawn} t := bernoulli(1 / (1 + exp(-age)))`, 'ate of t on y'],
  [`${drawn} t := age + normal(0, 1) > 50`, 'ate of t on y'],
  [`${drawn} t := age + z > 50`, 'ate of t on y'],
  [`${drawn} t := z > 0`, 'ate of t on y'],
  [`${drawn} t := if age > 65 then 0 else bernoulli(0.5)`, 'att of t on y'],
  [`${drawn} t := if age > 65 then 1 else bernoulli(0.5)`, 'ato of t on y'],
  [`${drawn} t := if age > 65 then 1 else bernoulli(0.5)`, 'ate of t on y { where age < 60 }'],
  ['age := uniform(20, 60)  t := if age > 65 then 1 else bernoulli(age / 60)', 'ate of t on y'],
  ['t := bernoulli(0.1 + 0.01 * age)', 'ate of t on y'],
  [`${drawn} t := sigmoid(age + normal(0, 1))`, 'curve of t on y { at 0, 0.5, 1 }'],
  [`${drawn} t := bernoulli(0.5)  dose d of t  d := t * uniform(0, 1)  d -> y`, 'curve of t, d on y'],
])('%s allows the %s', ([equations, question]) => {
  expect(
    analyse(modelOf(equations, question)).findings.filter(({ code }) => !/estimator|amplifier/.test(code)),
  ).toEqual([]);
});

test('the fix leaves the region out', () => {
  const text = modelOf(`${drawn} t := if age > 65 or age < 30 then 1 else bernoulli(0.5)`);
  const after = fixed(text, structural(text)[0].fixes[0]);
  expect(after).toMatch(/where not \(age (> 65 or age < 30|< 30 or age > 65)\)/);
  expect(analyse(after).findings).toEqual([]);
});
