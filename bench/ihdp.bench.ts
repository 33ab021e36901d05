// Usage: npm run bench -- ihdp [ESTIMATOR…] [--files=21-60]. Files 1 to 20 are for development.
import { chosen, estimate, rangeOf, readShared, rootMeanSquare, scoreOver } from './fitting.js';
import { report } from './report.js';

const files = rangeOf('files', '21-60');
const covariates = Array.from({ length: 25 }, (_, j) => `x${j + 1}`);
const results = {};
for (const using of chosen([
  'regression',
  'auto',
  'tarnet(recipe: paper)',
  'tarnet',
  'cfr(recipe: paper)',
  'cfr',
  'vaeci(recipe: paper)',
  'vaeci(recipe: paper, alpha: 0, gamma: 0, weights: population)',
  'vaeci',
  'drvidal(recipe: paper)',
  'drvidal(recipe: paper, doubly_robust: false, information: false)',
  'drvidal',
])) {
  results[using] = await scoreOver(files, async (file) => {
    const rows = readShared(`ihdp/ihdp_${String(file).padStart(3, '0')}.csv`).map((row) => ({ ...row, y: row.yf }));
    const [training, fresh] = ['train', 'test'].map((part) => rows.filter(({ split }) => split === part));
    const { predictions, seconds } = await estimate(training, covariates, using, { estimand: 'cate', fresh });
    return { error: rootMeanSquare(fresh.map(({ mu0, mu1 }, row) => predictions[row] - (mu1 - mu0))), seconds };
  });
}
report(`IHDP ${files[0]} to ${files.at(-1)}: root PEHE on the test rows`, results);
