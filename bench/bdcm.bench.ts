// Examples 10 to 13 of the paper. Usage: npm run bench -- bdcm [10 11 12 13] [--seeds=1-5]
import { Random } from '../src/stats/random.js';
import { mean, standardScores, sumOver, tabulate, variance } from '../src/stats/vector.js';
import { chosen, rangeOf, readTable, resultsOf, write } from './fitting.js';
import { report } from './report.js';

const { abs, exp, sqrt } = Math;
const folded = (x1, u) => (sqrt(abs(x1)) * (abs(u) + 0.1)) / 2 + abs(x1) + u / 5;
const squashed = (x, u) => 1 / (1 + (abs(u) + 0.1) * exp(-x));

/** DCM is refused on the true graph, so it is given the one that leaves the hidden nodes out, as in the paper. */
const first = {
  bdcm: 'latent x1, x4  variable t, x3, y  x1 -> t, x3  x3 -> x4  t, x4 -> y',
  dcm: 'variable t, y  t -> y',
};
const second = {
  bdcm: 'latent x2  variable x1, x3, t, x5, y  x1 -> x2 -> x3 -> t, x5  x2, t, x5 -> y',
  dcm: 'variable x3, t, x5, y  x3 -> t, x5  t, x5 -> y',
};

/** The equations in order. `t` is the treatment, and in Example 11 x3 follows x1, as in the paper's Figure 4. */
const examples = {
  10: [
    first,
    {
      x1: (_, u) => u,
      t: ({ x1 }, u) => x1 ** 2 + u,
      x3: ({ x1 }, u) => 2 * x1 + u,
      x4: ({ x3 }, u) => x3 + u,
      y: ({ t, x4 }, u) => t + 2 * x4 + u,
    },
  ],
  11: [
    first,
    {
      x1: (_, u) => u,
      t: ({ x1 }, u) => folded(x1, u),
      x3: ({ x1 }, u) => squashed(x1, u),
      x4: ({ x3 }, u) => x3 + x3 * u + u,
      y: ({ t, x4 }, u) => t + x4 + t * x4 * u + u,
    },
  ],
  12: [
    second,
    {
      x1: (_, u) => u,
      x2: ({ x1 }, u) => x1 ** 2 + u,
      x3: ({ x2 }, u) => x2 + u,
      t: ({ x3 }, u) => x3 ** 3 + x3 + u,
      x5: ({ x3 }, u) => x3 ** 2 + 0.1 + u,
      y: ({ x2, t, x5 }, u) => x2 * t + x2 * x5 + t * x5 + u,
    },
  ],
  13: [
    second,
    {
      x1: (_, u) => u,
      x2: ({ x1 }, u) => folded(x1, u),
      x3: ({ x2 }, u) => squashed(x2, u),
      t: ({ x3 }, u) => (u * (abs(x3) + 0.3)) / 5 + u,
      x5: ({ x3 }, u) => 1 / (sqrt(abs(u * x3)) + 0.1) + u,
      y: ({ x2, t, x5 }, u) => x2 ** 2 * t + x2 * x5 + t * x5 + x2 * u,
    },
  ],
};

/** As its authors do, each variable is put in standard units before its children read it. The first draw fixes those units. */
function normalised(equations, random) {
  const units = {};
  return (count, set) => {
    const rows = Array.from({ length: count }, () => ({}));
    for (const [name, equation] of Object.entries(equations)) {
      const values = rows.map((row) => equation(row, random.normal()));
      const [centre, scale] = (units[name] ??= [mean(values), sqrt(variance(values))]);
      rows.forEach((row, i) => (row[name] = name === 't' && set !== undefined ? set : (values[i] - centre) / scale));
    }
    return rows;
  };
}

/** The squared MMD, as a V-statistic, under a sum of Gaussian kernels with these variances. */
function mmd(a, b, variances) {
  const kernel = (gap) => sumOver(variances.length, (k) => exp(-(gap * gap) / 2 / variances[k]));
  const closeness = (p, q) =>
    sumOver(p.length, (i) => sumOver(q.length, (j) => kernel(p[i] - q[j]))) / p.length / q.length;
  return closeness(a, a) + closeness(b, b) - 2 * closeness(a, b);
}

/** The authors' standardises both samples, so it cannot see a wrong mean or spread. Ours keeps them. */
const protocols = {
  authors: (a, b) => mmd(standardScores(a), standardScores(b), [10, 15, 20, 50]),
  strict: (a, b) => mmd(a, b, [1]),
};

async function measure([graphs, equations], seed) {
  const random = new Random(seed, 'bdcm');
  const draw = normalised(equations, random);
  write('data.csv', draw(1000));
  const values = Array.from({ length: 10 }, () => Number((6 * random.uniform() - 3).toFixed(4)));
  const truthAt = (value) => Float64Array.from(draw(500, value), (row) => row.y);
  const truths = values.map(truthAt);
  const samples = { truth: values.map(truthAt), noise: values.map(() => tabulate(500, () => random.normal())) };
  for (const using of ['bdcm(recipe: paper)', 'dcm(recipe: paper)', 'bdcm']) {
    const text = `data "data.csv" ${graphs[using.split('(')[0]]} estimate e: distribution of t on y { at ${values} using ${using} }`;
    const [{ run }] = await resultsOf(text, { seed, out: undefined });
    const some = random.shuffle(readTable(`${run}/samples.csv`)).slice(0, 500);
    samples[using] = values.map((value) => Float64Array.from(some, (row) => row[`at_${value}`]));
  }
  return Object.entries(samples).flatMap(([name, own]) =>
    Object.entries(protocols).map(([protocol, distance]) => [
      `${protocol}, ${name}`,
      1000 * mean(truths.map((truth, i) => distance(truth, own[i]))),
    ]),
  );
}

for (const name of chosen(Object.keys(examples))) {
  const runs = [];
  for (const seed of rangeOf('seeds', '1-5')) runs.push(new Map(await measure(examples[name], seed)));
  const results = {};
  for (const key of [...runs[0].keys()].sort()) {
    const scores = runs.map((run) => run.get(key));
    results[key] = { mmd: mean(scores), se: sqrt(variance(scores) / scores.length) };
  }
  report(`Example ${name}: MMD × 1,000 to a true sample`, results);
}
