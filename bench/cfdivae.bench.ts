// Usage: npm run bench -- cfdivae [simulated] [adult] [--seeds=1-10]
import { join } from 'node:path';
import { simulate } from '../src/index.js';
import { chosen, folder, rangeOf, resultsOf, scoreOver, sharedPath, write } from './fitting.js';
import { report } from './report.js';

const truth = 3;

/** The paper's graph, with equations of our own, since its generator is not published. They give plain adjustment about the paper's 21% of bias. */
const equations = (rows) => `
  data simulated (rows: ${rows})
  latent u, m  variable w1, w2, x1, x2, x3, x4, x5  treatment t  outcome y
  u := normal(0, 1)  w1 := normal(0, 1)  w2 := bernoulli(0.5)
  t := bernoulli(sigmoid(u + 0.5 * w1 - 0.5 * w2))
  m := 1.5 * t + 0.5 * w1 + 0.5 * w2 + normal(0, 1)
  x1 := m + normal(0, 0.5)  x2 := 3 - 2 * m + normal(0, 1)  x3 := exp(0.4 * m) + normal(0, 0.3)
  x4 := tanh(0.5 * m) + normal(0, 0.2)  x5 := bernoulli(sigmoid(2 * m - 2))
  y := 2 * m + w1 + w2 + 0.75 * u + normal(0, 1)`;

async function simulated(rows, using) {
  let covered = 0;
  const score = await scoreOver(rangeOf('seeds', '1-10'), async (seed) => {
    const model = equations(rows);
    const { value, interval, seconds } =
      using === 'regression'
        ? await adjusted(model, seed)
        : (await resultsOf(`${model} estimate e: ate of t on y { through m using ${using} }`, { seed }))[0];
    covered += Number(interval?.[0] <= truth && truth <= interval[1]);
    return { error: (100 * Math.abs(value - truth)) / truth, seconds };
  });
  return { ...score, covered };
}

/** On the same rows, under a graph without the hidden cause. */
async function adjusted(text, seed) {
  const { columns, rows } = await simulate(join(folder, 'model.scm'), { text, seed });
  write('data.csv', [columns, ...rows]);
  const graph = 'data "data.csv" variable w1, w2, t, y  w1, w2 -> t, y  t -> y';
  return (await resultsOf(`${graph} estimate e: ate of t on y { using regression }`))[0];
}

async function adult() {
  const proxies = 'marital_status, relationship, education_num, hours_per_week, occupation, workclass';
  const common = `data ${JSON.stringify(sharedPath('adult/adult.csv.gz'))} (missing: drop)
    variable age, race, native_country, sex  outcome income: binary  age, race, native_country -> sex, income`;
  const question = 'estimate e: ate of sex on income { compare "Male" vs "Female"';
  const [own] = await resultsOf(`${common} latent stereotype  variable ${proxies}  sex <-> income
    sex, age, race, native_country -> stereotype -> income, ${proxies}  ${question} through stereotype using cfdivae }`);
  console.error(own.notes.join('\n'));
  const [plain] = await resultsOf(`${common} sex -> income ${question} using aipw }`);
  return { effect: own.value, se: own.se, ...own.metrics, adjustment: plain.value, seconds: own.seconds };
}

const parts = chosen(['simulated', 'adult']);
if (parts.includes('simulated')) {
  const results = {};
  for (const rows of [10_000, 1000])
    for (const using of ['cfdivae(recipe: paper)', 'cfdivae(recipe: paper, prior: standard)', 'cfdivae', 'regression'])
      results[`${rows} rows, ${using}`] = await simulated(rows, using);
  report('Mean absolute error of cfdivae, in percent of the true effect', results);
}
if (parts.includes('adult')) report('The effect of sex on income', { adult: await adult() });
