// Usage: npm run bench -- doses [ihdp] [bounds] [three] [--using=NAME;NAME] [--seeds=0-9].
// Splits and seeds from 10 up are for development.
import { boundsSet, threeTreatments } from './dose-designs.js';
import { chosen, curves, flag, rangeOf, readShared, rootMeanSquare, scoreOver } from './fitting.js';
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
  ihdp: [ihdp, [0], ['giks(recipe: paper)', 'giks(recipe: paper, gi: 0, ks: 0)', 'giks', 'vcnet', 'auto']],
  bounds: [
    (seed) => cut(boundsSet(1000, seed), 800),
    [0],
    [
      'vcnet(recipe: paper, balance: hsic)',
      'vcnet(recipe: paper)',
      'vcnet(balance: hsic)',
      'vcnet',
      'drnet(recipe: paper)',
      'drnet',
    ],
  ],
  three: [
    (seed) => cut(threeTreatments(3000, seed), 2400),
    [0, 1, 2],
    [
      'scigan(recipe: paper)',
      'scigan(recipe: paper, game: nonsaturating)',
      'drnet(recipe: paper)',
      'vcnet(recipe: paper)',
      'scigan',
      'drnet',
      'vcnet',
    ],
  ],
};

for (const name of chosen(Object.keys(sets))) {
  const [draw, treatments, estimators] = sets[name];
  const results = {};
  for (const using of flag('using')?.split(';') ?? estimators) {
    let undone = 0;
    const score = await scoreOver(rangeOf('seeds', '0-9'), async (seed) => {
      const [training, test] = draw(seed);
      const fresh = test.slice(0, 300).flatMap((row) => treatments.flatMap((w) => grid.map((d) => ({ ...row, w, d }))));
      const { predictions, seconds, notes } = await curves(training, using, { fresh });
      undone += Number(/(\d) of the \d networks/.exec(notes.join())?.[1] ?? 0);
      return { error: rootMeanSquare(fresh.map(({ curve, w, d }, row) => predictions[row] - curve(w, d))), seconds };
    });
    results[using] = { ...score, undone };
  }
  report(`${name}: root MISE on test rows and 64 doses`, results);
}
