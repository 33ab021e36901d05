// ACIC 2016, whose response surfaces vary, beside scikit-learn's boosted trees. Usage: npm run bench -- acic [ESTIMATOR…]
import { execFileSync } from 'node:child_process';
import { chosen, estimate, folder, rangeOf, readShared, rootMeanSquare, scoreOver } from './fitting.js';
import { report } from './report.js';

const x = readShared('acic2016/x.csv');
const covariates = Object.keys(x[0]);
const files = rangeOf('files', '4-10');
const rowsOf = (file) =>
  readShared(`acic2016/zymu_${String(file).padStart(2, '0')}.csv`).map((own, row) => ({ ...x[row], ...own, t: own.z }));
const errorOf = (rows, effects) => rootMeanSquare(rows.map(({ mu0, mu1 }, row) => effects[row] - (mu1 - mu0)));

const [results, trees] = [{}, new Map()];
for (const using of chosen(['regression', 'auto'])) {
  results[using] = await scoreOver(files, async (file) => {
    const rows = rowsOf(file);
    const { predictions, seconds } = await estimate(rows, covariates, using, { estimand: 'cate', fresh: rows });
    if (!trees.has(file)) {
      const started = performance.now();
      const both = JSON.parse(execFileSync('/usr/bin/python3', ['bench/boosted.py', folder], { encoding: 'utf8' }));
      trees.set(file, { errors: both.map((own) => errorOf(rows, own)), seconds: (performance.now() - started) / 1000 });
    }
    return { error: errorOf(rows, predictions), seconds };
  });
}
for (const [i, name] of ['trees for each arm', 'trees for both arms'].entries())
  results[name] = await scoreOver(files, (file) => ({ ...trees.get(file), error: trees.get(file).errors[i] }));
report('Root PEHE on the 4,802 rows', results);
