// Usage: npm run bench -- cfdivae [simulated] [adult] [--seeds=10]
import { join } from 'node:path';
import { simulate } from '../src/index.js';
import { mean } from '../src/stats/vector.js';
import { chosen, flag, folder, resultsOf, sharedPath, write } from './fitting.js';
import { report } from './report.js';

const truth = 3;

/** The paper's graph. Its generator is not published; this one gives plain adjustment about the paper's 21% of bias. */
const equations = (rows, confounding) => `
  data simulated (rows: ${rows})
  latent u, m  variable w1, w2, x1, x2, x3, x4, x5  treatment t  outcome y
  u := normal(0, 1)  w1 := normal(0, 1)  w2 := bernoulli(0.5)
  t := bernoulli(sigmoid(u + 0.5 * w1 - 0.5 * w2))
  m := 1.5 * t + 0.5 * w1 + 0.5 * w2 + normal(0, 1)
  x1 := m + normal(0, 0.5)  x2 := 3 - 2 * m + normal(0, 1)  x3 := exp(0.4 * m) + normal(0, 0.3)
  x4 := tanh(0.5 * m) + normal(0, 0.2)  x5 := bernoulli(sigmoid(2 * m - 2))
  y := 2 * m + w1 + w2 + ${0.75 * confounding} * u + normal(0, 1)`;

async function simulated(rows, confounding) {
  const fits = [];
  for (let seed = 1; seed <= Number(flag('seeds', 10)); seed++) {
    const model = equations(rows, confounding);
    const [own] = await resultsOf(`${model} estimate e: ate of t on y { through m using cfdivae }`, { seed });
    const plain = await adjusted(model, seed);
    fits.push({ ...own, plain });
  }
  const bias = (value) => (100 * Math.abs(value - truth)) / truth;
  return {
    'bias %': mean(fits.map(({ value }) => bias(value))),
    'signed %': mean(fits.map(({ value }) => (100 * (value - truth)) / truth)),
    'adjustment %': mean(fits.map(({ plain }) => bias(plain))),
    coverage: mean(fits.map(({ interval: [low, high] }) => Number(low <= truth && truth <= high))),
    seconds: mean(fits.map(({ seconds }) => seconds)),
  };
}

/** On the same rows, under a graph without the hidden cause. */
async function adjusted(text, seed) {
  const { columns, rows } = await simulate(join(folder, 'model.scm'), { text, seed });
  write('data.csv', [columns, ...rows]);
  const graph = 'data "data.csv" variable w1, w2, t, y  w1, w2 -> t, y  t -> y';
  return (await resultsOf(`${graph} estimate e: ate of t on y { using regression }`))[0].value;
}

async function adult() {
  const proxies = 'marital_status, relationship, education_num, hours_per_week, occupation, workclass';
  const common = `data ${JSON.stringify(sharedPath('adult/adult.csv.gz'))} (missing: drop)
    variable age, race, native_country, sex  outcome income: binary  age, race, native_country -> sex, income`;
  const question = 'estimate e: ate of sex on income { compare "Male" vs "Female"';
  const [own] = await resultsOf(`${common} latent stereotype  variable ${proxies}  sex <-> income
    sex, age, race, native_country -> stereotype -> income, ${proxies}  ${question} through stereotype using cfdivae }`);
  const [plain] = await resultsOf(`${common} sex -> income ${question} using aipw }`);
  return { effect: own.value, se: own.se, ...own.metrics, adjustment: plain.value, seconds: own.seconds };
}

const parts = chosen(['simulated', 'adult']);
if (parts.includes('simulated')) {
  const results = {};
  for (const [rows, confounding] of [
    [10_000, 1],
    [10_000, 2],
    [1000, 1],
    [500, 1],
  ])
    results[`${rows} rows, confounding × ${confounding}`] = await simulated(rows, confounding);
  report('Mean absolute error of cfdivae, as a share of the true effect', results);
}
if (parts.includes('adult')) report('The effect of sex on income', { adult: await adult() });
