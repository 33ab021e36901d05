// Policy risk on the ten splits of Jobs, and root PEHE on three assignments of Twins.
import { Random } from '../src/stats/random.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { dot, mean } from '../src/stats/vector.js';
import { chosen, estimate, readShared, rootMeanSquare } from './fitting.js';
import { report } from './report.js';

async function policyRisk(using, split) {
  const rows = readShared('jobs/jobs.csv').map((row) => ({ ...row, y: row.yf }));
  const fresh = rows.filter((row) => row[`test${split}`] === 1 && row.e === 1);
  const covariates = Array.from({ length: 17 }, (_, j) => `x${j + 1}`);
  const { predictions } = await estimate(
    rows.filter((row) => row[`test${split}`] === 0),
    covariates,
    using,
    { estimand: 'cate', fresh },
  );
  const values = [0, 1].map((arm) => {
    const advised = fresh.filter((_, row) => Number(predictions[row] > 0) === arm);
    const followed = advised.filter(({ t }) => t === arm);
    return followed.length > 0 ? (mean(followed.map(({ y }) => y)) * advised.length) / fresh.length : 0;
  });
  return 1 - values[0] - values[1];
}

/** One twin of each pair is hidden, by the rule of Yoon, Jordon and van der Schaar (2018). */
async function twinsError(using, seed) {
  const pairs = readShared('twins/twins.csv');
  const covariates = Object.keys(pairs[0]).slice(0, 30);
  const random = new Random(seed, 'twins');
  const weights = covariates.map(() => 0.02 * random.uniform() - 0.01);
  const scores = pairs.map((pair) =>
    sigmoid(
      dot(
        weights,
        covariates.map((name) => pair[name]),
      ) +
        0.01 * random.normal(),
    ),
  );
  const average = mean(scores);
  const rows = pairs.map((pair, row) => {
    const t = random.bernoulli(scores[row] / (2 * average));
    return { ...pair, t, y: pair[`y${t}`], isTest: random.uniform() < 0.2 };
  });
  const fresh = rows.filter(({ isTest }) => isTest);
  const { predictions } = await estimate(
    rows.filter(({ isTest }) => !isTest),
    covariates,
    using,
    { estimand: 'cate', fresh },
  );
  return rootMeanSquare(fresh.map(({ y0, y1 }, row) => predictions[row] - (y1 - y0)));
}

const results = {};
for (const using of chosen(['regression', 'auto', 'drvidal'])) {
  const [risks, errors] = [[], []];
  for (let split = 1; split <= 10; split++) risks.push(await policyRisk(using, split));
  for (let seed = 1; seed <= 3; seed++) errors.push(await twinsError(using, seed));
  results[using] = { jobsPolicyRisk: mean(risks), twinsPehe: mean(errors) };
}
report('On test rows', results);
