// The simulations of the paper's section 5. Usage: npm run bench -- deconflow [linear] [nonlinear] [--models=N]
import { predict } from '../src/index.js';
import { Random } from '../src/stats/random.js';
import { dot, mean, sum } from '../src/stats/vector.js';
import { chosen, curves, flag, rangeOf, resultsOf, rootMeanSquare, scoreOver, write } from './fitting.js';
import { report } from './report.js';

const listOf = (length, valueAt) => Array.from({ length }, (_, i) => valueAt(i));

/** Rows of orthonormal directions. */
function rotation(random, outputs, inputs) {
  const rows = [];
  while (rows.length < outputs) {
    const rest = rows.reduce(
      (own, unit) => own.map((value, j) => value - dot(own, unit) * unit[j]),
      listOf(inputs, () => random.normal()),
    );
    rows.push(rest.map((value) => value / Math.hypot(...rest)));
  }
  return (x) => rows.map((row) => dot(row, x));
}

/** Five residual blocks of two leaky layers each, between two linear maps. Weights start as PyTorch's do. */
function residualNetwork(random, inputs, outputs) {
  const layer = () => {
    const weights = listOf(inputs, () => listOf(inputs + 1, () => (2 * random.uniform() - 1) / Math.sqrt(inputs)));
    return (x) => weights.map((row) => dot(row, [...x, 1])).map((value) => Math.max(value, 0.01 * value));
  };
  const [first, last] = [rotation(random, inputs, inputs), rotation(random, outputs, inputs)];
  const blocks = listOf(5, () => [layer(), layer()]);
  return (x) => last(blocks.reduce((own, [a, b]) => b(a(own)).map((value, j) => value + own[j]), first(x)));
}

function drawModel(seed, causes, classes) {
  const random = new Random(seed, 'deconflow', causes);
  const cells = listOf(classes * classes, () => Math.log(random.uniform()) ** 2);
  const centres = listOf(classes, () => listOf(causes, () => 1 + 3 * random.uniform()));
  const levels = listOf(classes, () => random.uniform());
  const slope = 2 * random.uniform() - 1;
  const [toCauses, toEffect, toNoise] =
    causes === 1
      ? listOf(3, () => (z) => z)
      : [
          [causes, causes],
          [causes, 1],
          [1, 1],
        ].map((size) => residualNetwork(random, ...size));
  const rows = listOf(10_000, () => {
    let left = random.uniform() * sum(cells);
    const cell = cells.findIndex((weight) => (left -= weight) < 0);
    const z = centres[cell % classes].map((centre) => centre + 0.1 * random.normal());
    const effect = slope * toEffect(z)[0];
    const noise = toNoise([levels[Math.floor(cell / classes)] + 0.1 * random.normal()])[0] + 0.1 * random.normal();
    return { ...Object.fromEntries(toCauses(z).map((value, j) => [`x${j}`, value])), y: effect + noise, effect, noise };
  });
  const names = listOf(causes, (j) => `x${j}`);
  const level = mean(rows.map(({ noise }) => noise));
  return {
    slope,
    rows,
    names,
    truth: rows.map(({ effect }) => effect + level),
    data: write('data.csv', rows, [...names, 'y']),
  };
}

const fit = async (names, estimand, using, options) =>
  (
    await resultsOf(
      `data "data.csv" latent h: category  variable ${names}, y  h -> ${names}, y  ${names} -> y
       estimate e: ${estimand} of ${names} on y { using ${using} }`,
      options,
    )
  )[0];

async function linear(using, seed) {
  const { slope, names } = drawModel(seed, 1, 2);
  const { value, seconds } = await fit(names, 'ate', using);
  return { error: Math.abs(value - slope), seconds };
}

/** `auto` adjusts for the other causes on the same rows. `naive` is the paper's baseline, which is y itself. */
async function nonlinear(using, seed) {
  const { rows, names, truth, data } = drawModel(seed, 5, 2 + (seed % 2));
  const errorOf = (values) => rootMeanSquare(values.map((value, row) => value - truth[row]));
  if (using === 'naive') return { error: errorOf(rows.map(({ y }) => y)), seconds: 0 };
  if (using === 'auto') {
    const asDoses = rows.map((row) => ({ x: names.slice(1).map((name) => row[name]), d: row.x0, y: row.y }));
    const { predictions, seconds } = await curves(asDoses, using, { fresh: asDoses });
    return { error: errorOf(predictions), seconds };
  }
  const { run, seconds } = await fit(names, 'curve', using, { out: undefined });
  return { error: errorOf((await predict(run, { data })).columns.prediction), seconds };
}

const flows = ['deconflow(recipe: paper)', 'deconflow(recipe: paper, components: 1)', 'deconflow'];
const parts = {
  linear: [linear, '1-20', flows, 'Absolute error of the slope'],
  nonlinear: [nonlinear, '1-10', [...flows, 'naive', 'auto'], 'RMSE of E[y | do(x)]'],
};
for (const part of chosen(Object.keys(parts))) {
  const [measure, models, estimators, title] = parts[part];
  const results = {};
  for (const using of flag('using')?.split(';') ?? estimators)
    results[using] = await scoreOver(rangeOf('models', models), (seed) => measure(using, seed));
  report(title, results);
}
