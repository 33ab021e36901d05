// Usage: npm run bench -- ihdp [ESTIMATOR…] [--files=21-60]. Files 1 to 20 are for development.
import { mean, variance } from '../src/stats/vector.js';
import { chosen, estimate, flag, readShared, rootMeanSquare } from './fitting.js';
import { median, report } from './report.js';

const [first, last] = flag('files', '1-20').split('-').map(Number);
const covariates = Array.from({ length: 25 }, (_, j) => `x${j + 1}`);
const results = {};
for (const using of new Set(['regression', ...chosen(['auto', 'tarnet', 'cfr', 'vaeci', 'drvidal'])])) {
  const [errors, times] = [[], []];
  for (let file = first; file <= last; file++) {
    const rows = readShared(`ihdp/ihdp_${String(file).padStart(3, '0')}.csv`).map((row) => ({ ...row, y: row.yf }));
    const [training, fresh] = ['train', 'test'].map((part) => rows.filter(({ split }) => split === part));
    const { predictions, seconds } = await estimate(training, covariates, using, { estimand: 'cate', fresh });
    errors.push(rootMeanSquare(fresh.map(({ mu0, mu1 }, row) => predictions[row] - (mu1 - mu0))));
    times.push(seconds);
  }
  results[using] = {
    pehe: mean(errors),
    se: Math.sqrt(variance(errors) / errors.length),
    median: median(errors),
    seconds: mean(times),
    slowest: Math.max(...times),
  };
}
report(`IHDP ${first} to ${last}: root PEHE on the test rows`, results, ({ pehe }) => ({
  overLinear: pehe / results.regression.pehe,
}));
