// Usage: npm run bench -- doses [ihdp] [bounds] [three] [--using=NAME]. Splits and seeds from 10 up are for development.
import { mean } from '../src/stats/vector.js';
import { boundsSet, threeTreatments } from './dose-designs.js';
import { chosen, curves, flag, readShared, rootMeanSquare } from './fitting.js';
import { report } from './report.js';

const grid = Array.from({ length: 64 }, (_, k) => 0.01 + k / 64);

function ihdp(split) {
  const [splits, truth] = ['splits', 'true_response'].map((name) => readShared(`ihdp_continuous/${name}.csv`));
  const rows = readShared('ihdp_continuous/data.csv').map(({ t, y, ...columns }, row) => {
    const responses = Object.values(truth[row]);
    return { x: Object.values(columns).slice(0, 25), d: t, y, curve: (_, d) => responses[grid.indexOf(d)] };
  });
  return [0, 1].map((isTest) => rows.filter((_, row) => splits[row][`test${split}`] === isTest));
}

const cut = (rows, at) => [rows.slice(0, at), rows.slice(at)];
const sets = {
  ihdp: [ihdp, [0], ['vcnet', 'giks', 'vcnet(balance: hsic)', 'auto']],
  bounds: [(seed) => cut(boundsSet(1000, seed), 800), [0], ['vcnet(balance: hsic)']],
  three: [(seed) => cut(threeTreatments(1200, seed), 1000), [0, 1, 2], ['drnet', 'scigan']],
};

for (const name of chosen(Object.keys(sets))) {
  const [draw, treatments, estimators] = sets[name];
  const results = {};
  for (const using of flag('using') ? [flag('using')] : estimators) {
    const [errors, times] = [[], []];
    for (let seed = 0; seed < 10; seed++) {
      const [training, test] = draw(seed);
      const fresh = test.flatMap((row) => treatments.flatMap((w) => grid.map((d) => ({ ...row, w, d }))));
      const { predictions, seconds } = await curves(training, using, { fresh });
      errors.push(rootMeanSquare(fresh.map(({ curve, w, d }, row) => predictions[row] - curve(w, d))));
      times.push(seconds);
    }
    results[using] = {
      rootMise: mean(errors),
      worst: Math.max(...errors),
      seconds: mean(times),
      slowest: Math.max(...times),
    };
  }
  report(`${name}: on test rows and 64 doses, over 10 splits or seeds`, results);
}
