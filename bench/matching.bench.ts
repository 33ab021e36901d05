// dknnm on Cattaneo2, on its paper's simulations and on many rows; matching beside R's MatchIt, which it needs.
import { join } from 'node:path';
import { Random } from '../src/stats/random.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { estimate, folder, rangeOf, readShared, scoreOver } from './fitting.js';
import { runR } from './r.js';
import { median, report } from './report.js';

const covariates = Array.from({ length: 10 }, (_, j) => `x${j + 1}`);
const withCovariates = (draw) => Object.fromEntries(covariates.map((name) => [name, draw()]));

const births = readShared('cattaneo2/cattaneo2.csv').map((row) => ({ ...row, t: row.mbsmoke, y: row.bweight }));
const before = Object.keys(births[0]).filter((name) => !/^(t|y|l?bweight|mb?smoke)$/.test(name));
const recipes = ['dknnm(recipe: paper)', 'dknnm(recipe: paper, k: 1)', 'dknnm(recipe: paper, k: 5)', 'dknnm'];
const ofBirths = {};
for (const using of recipes) {
  const { value, se, seconds } = await estimate(births, before, using);
  ofBirths[using] = { value, se, seconds };
}
report('Cattaneo2, in grams', ofBirths);

// Eqs. 25 and 26 of the paper, which does not give p, λ, the noise or the chances of F and M. Here they are 10, 1, 1 and ½.
function simulated(rows, isLinear, random) {
  return Array.from({ length: rows }, () => {
    const [f, m] = [random.bernoulli(0.5), random.bernoulli(0.5)];
    const t = random.bernoulli(sigmoid(-1 - 0.25 * m - 0.25 * f));
    return {
      ...withCovariates(() => f + f * random.normal()),
      t,
      y: 3 + 5 * t + (isLinear ? 3 * m + 2 * f : m + (3 * m + 2 * f) * f) + random.normal(),
    };
  });
}
const biases = {};
for (const shape of ['linear', 'nonlinear'])
  for (const size of [500, 2000])
    for (const using of recipes)
      biases[`${shape} ${size}, ${using}`] = await scoreOver(rangeOf('seeds', '0-29'), async (seed) => {
        const rows = simulated(size, shape === 'linear', new Random(seed, shape, size));
        const { value, seconds } = await estimate(rows, covariates, using);
        return { error: 100 * Math.abs(value / 5 - 1), seconds };
      });
report('Mean absolute error in percent, over 30 data sets', biases);

const random = new Random(1, 'rows');
const many = Array.from({ length: 50_000 }, () => {
  const x = withCovariates(() => random.normal());
  const t = random.bernoulli(sigmoid(0.5 * x.x1 - 0.3 * x.x2 - 1));
  return { ...x, t, y: 2 * t + x.x1 + x.x2 + random.normal() };
});
report('20,000 rows of 10 covariates', {
  dknnm: { seconds: (await estimate(many.slice(0, 20_000), covariates, 'dknnm')).seconds },
});

const times = {};
for (const [distance, theirs] of [
  ['propensity', 'glm'],
  ['mahalanobis', 'mahalanobis'],
]) {
  const rounds = [];
  for (let round = 0; round < 3; round++) {
    const { seconds } = await estimate(many, covariates, `matching(distance: ${distance})`, { estimand: 'att' });
    const script = `library(MatchIt); d <- read.csv("${join(folder, 'data.csv')}"); cat(system.time(matchit(t ~ ${covariates.join(' + ')}, d, distance = "${theirs}", replace = TRUE))[3])`;
    rounds.push([seconds, Number(runR(script, 'r-cran-matchit'))]);
  }
  times[distance] = {
    causeway: median(rounds.map(([ours]) => ours)),
    matchIt: median(rounds.map(([, other]) => other)),
  };
}
report('Seconds to match 50,000 rows, without reading them', times, ({ causeway, matchIt }) => ({
  speedUp: matchIt / causeway,
}));
