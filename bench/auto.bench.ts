// The coverage of auto's interval, and its effects beside scikit-learn's boosted trees, which need Debian's python3-sklearn.
import { execFileSync } from 'node:child_process';
import { Random } from '../src/stats/random.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { mean, variance } from '../src/stats/vector.js';
import { chosen, estimate, folder, rootMeanSquare } from './fitting.js';
import { report } from './report.js';

const covariates = ['a', 'b', 'c', 'd', 'e', 'region'];
const regions = { north: 0, south: 1.5, east: -1, west: 0.5, centre: 2, islands: -2 };
const step = Number;

/** Each has a propensity, an untreated mean and an effect. */
const designs = {
  smooth: [
    ({ a, b }) => sigmoid(Math.sin(2 * a) + 0.5 * b),
    ({ a, b, c }) => 2 * Math.sin(2 * a) + b * b + c,
    ({ a }) => 1 + Math.cos(a),
  ],
  steps: [
    ({ a, b }) => 0.25 + 0.3 * step(a > 0) + 0.2 * step(b > 0.5),
    ({ a, b, c }) => 3 * step(a > 0) - 2 * step(b > 0.5) + step(c > -1),
    ({ a, d }) => 2 * step(a > 0.5) + step(d < 0),
  ],
  interactions: [
    ({ a, b }) => sigmoid(Math.tanh(a * b) + 0.3 * a),
    ({ a, b, c }) => a * b + 2 * step(a > 0) * c,
    ({ b, d }) => 1 + 2 * step(b > 0 && d > 0),
  ],
  categories: [
    ({ a, region }) => sigmoid(0.4 * regions[region] + 0.4 * a),
    ({ a, region }) => regions[region] * (1 + step(a > 0)),
    ({ b, region }) => 1 + regions[region] * step(b > 0),
  ],
};

function simulated(design, count, seed) {
  const random = new Random(seed, design);
  const [propensity, baseline, effectOf] = designs[design];
  return Array.from({ length: count }, () => {
    const x = {
      ...Object.fromEntries(covariates.map((name) => [name, random.normal()])),
      region: Object.keys(regions)[random.integer(6)],
    };
    const [t, effect] = [random.bernoulli(propensity(x)), effectOf(x)];
    return { ...x, t, effect, y: baseline(x) + t * effect + random.normal() };
  });
}

async function coverage() {
  const results = {};
  for (const design of Object.keys(designs)) {
    const truth = mean(simulated(design, 500_000, -1).map(({ effect }) => effect));
    const fits = [];
    for (let seed = 0; seed < 75; seed++)
      fits.push(await estimate(simulated(design, 1000, seed), covariates, 'auto', { seed }));
    const values = fits.map(({ value }) => value);
    const covered = mean(fits.map(({ interval: [low, high] }) => Number(low <= truth && truth <= high)));
    results[design] = {
      coverage: 100 * covered,
      bias: mean(values) - truth,
      spread: Math.sqrt(variance(values)),
      se: mean(fits.map(({ se }) => se)),
    };
  }
  report('75 simulations of 1,000 rows each', {
    ...results,
    all: { coverage: mean(Object.values(results).map((row) => row.coverage)) },
  });
}

async function trees() {
  const results = {};
  for (const design of Object.keys(designs)) {
    const errors = [];
    for (let seed = 0; seed < 5; seed++) {
      const fresh = simulated(design, 2000, 1000 + seed);
      const { predictions } = await estimate(simulated(design, 3000, seed), covariates, 'auto', {
        estimand: 'cate',
        fresh,
      });
      const theirs = JSON.parse(execFileSync('/usr/bin/python3', ['bench/boosted.py', folder], { encoding: 'utf8' }));
      errors.push(
        [predictions, ...theirs].map((own) => rootMeanSquare(fresh.map(({ effect }, row) => own[row] - effect))),
      );
    }
    results[design] = Object.fromEntries(
      ['auto', 'treesForEachArm', 'treesForBoth'].map((name, i) => [name, mean(errors.map((own) => own[i]))]),
    );
  }
  report('Root PEHE on new rows, from 3,000 rows; means of 5 data sets', results);
}

const parts = { coverage, trees };
for (const part of chosen(Object.keys(parts))) await parts[part]();
