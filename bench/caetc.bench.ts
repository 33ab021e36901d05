// The paper's tumour benchmark. Usage: npm run bench -- caetc [paper ablation default plain tcn] [--gammas=8] [--seeds=1,2,3]
import { readFileSync } from 'node:fs';
import { analyse } from '../language/analyse.js';
import { predict } from '../src/index.js';
import { drawCourses } from '../src/simulation/courses.js';
import { Random } from '../src/stats/random.js';
import { mean, variance } from '../src/stats/vector.js';
import { chosen, flag, resultsOf, rootMeanSquare, write } from './fitting.js';
import { report } from './report.js';

const horizon = 5;
/** Histories are cut at this share of the test patients' days. */
const cutShare = 0.2;
const variants = {
  paper: 'recipe: paper',
  ablation: 'recipe: paper, conditioning_loss: 0, balance: 0',
  default: '',
  plain: 'conditioning: concat, autoencode: false, conditioning_loss: 0, balance: 0',
  tcn: 'backbone: tcn',
};

const example = readFileSync('examples/time/tumour.scm', 'utf8');
const equationsAt = (gamma) =>
  example
    .split('estimate')[0]
    .replace('confounding := 8', `confounding := ${gamma}`)
    .replace('units: 2000', 'units: 10000');

/** Each case is a history, then five days with their treatments and no volume. */
function testSet(gamma, isRandomPlan, seed) {
  const { model } = analyse(equationsAt(gamma));
  const courses = drawCourses(model, { seed: 1000 + seed, units: 1000, steps: 60, until: 'ended' });
  const random = new Random(seed, 'cases');
  const origins = courses
    .rows()
    .filter(
      ({ unit, step }) =>
        step + (isRandomPlan ? 1 : horizon) < courses.lengths[unit] && step < 55 && random.uniform() < cutShare,
    );
  const branches = courses.branch(origins);
  const coin = () => random.bernoulli(0.5);
  const futures = Array.from({ length: horizon }, (_, step) =>
    branches.advance(
      Int32Array.from(origins.keys()),
      2000 + step,
      new Map([
        ['chemo', coin],
        ['radio', coin],
      ]),
    ),
  );
  const [rows, truths] = [[], []];
  origins.forEach(({ unit, step }, patient) => {
    for (let day = 0; day <= step + horizon; day++) {
      const valueOf = (name) =>
        day > step && isRandomPlan ? futures[day - step - 1].get(name)[patient] : courses.valueAt(name, unit, day);
      if (day > step) truths.push({ row: rows.length, ahead: day - step, volume: valueOf('volume') });
      rows.push([
        patient,
        day + 1,
        valueOf('group'),
        valueOf('chemo'),
        valueOf('radio'),
        day > step ? '' : valueOf('volume'),
      ]);
    }
  });
  return {
    truths,
    data: write(`test-${isRandomPlan}.csv`, [['patient', 'day', 'group', 'chemo', 'radio', 'volume'], ...rows]),
  };
}

const measured = {};
for (const gamma of flag('gammas', '8').split(',')) {
  for (const seed of flag('seeds', '1,2,3').split(',').map(Number)) {
    const tests = { 'random plans': testSet(gamma, true, seed), unconfounded: testSet(0, false, seed) };
    for (const name of chosen(Object.keys(variants))) {
      const options = [variants[name] ?? name, flag('options', '')].filter(Boolean).join(', ').replaceAll('=', ':');
      const question = `estimate e: trajectory of chemo, radio on volume { plan p: chemo = 1, radio = 0 using caetc(${options}) }`;
      const [{ run, seconds }] = await resultsOf(equationsAt(gamma) + question, { seed, out: undefined });
      for (const [setting, { truths, data }] of Object.entries(tests)) {
        const { prediction } = (await predict(run, { data })).columns;
        const errors = Array.from({ length: horizon }, (_, step) =>
          rootMeanSquare(
            truths.filter(({ ahead }) => ahead === step + 1).map(({ row, volume }) => prediction[row] - volume),
          ),
        );
        (measured[`γ = ${gamma}, ${setting}, ${name}`] ??= []).push({
          ...Object.fromEntries(errors.map((error, step) => [`τ = ${step + 1}`, error])),
          mean: mean(errors),
          seconds,
        });
        console.error(gamma, seed, name, setting, mean(errors).toFixed(2), seconds);
      }
    }
  }
}
const averaged = (runs) => ({
  ...Object.fromEntries(Object.keys(runs[0]).map((key) => [key, mean(runs.map((run) => run[key]))])),
  se: Math.sqrt(variance(runs.map((run) => run.mean)) / runs.length),
});
report(
  'RMSE of the volume, in cm³',
  Object.fromEntries(
    Object.entries(measured)
      .sort()
      .map(([name, runs]) => [name, averaged(runs)]),
  ),
);
