// Examples 10 to 13 of the paper. Usage: npm run bench -- bdcm [10 11 12 13] [--seeds=5]
import { Random } from '../src/stats/random.js';
import { mean, sumOver, variance } from '../src/stats/vector.js';
import { chosen, flag, readTable, resultsOf, write } from './fitting.js';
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

/** `set` takes the place of the treatment's equation. In Example 11, x3 follows x1, as in the paper's Figure 4. */
const examples = {
  10: [
    first,
    (u, set) => {
      const [t, x3] = [set ?? u[1] ** 2 + u[2], 2 * u[1] + u[3]];
      return { t, x3, y: t + 2 * (x3 + u[4]) + u[5] };
    },
  ],
  11: [
    first,
    (u, set) => {
      const [t, x3] = [set ?? folded(u[1], u[2]), squashed(u[1], u[3])];
      const x4 = x3 + x3 * u[4] + u[4];
      return { t, x3, y: t + x4 + t * x4 * u[5] + u[5] };
    },
  ],
  12: [
    second,
    (u, set) => {
      const x2 = u[1] ** 2 + u[2];
      const x3 = x2 + u[3];
      const [t, x5] = [set ?? x3 ** 3 + x3 + u[4], x3 ** 2 + 0.1 + u[5]];
      return { x1: u[1], x3, t, x5, y: x2 * t + x2 * x5 + t * x5 + u[6] };
    },
  ],
  13: [
    second,
    (u, set) => {
      const x2 = folded(u[1], u[2]);
      const x3 = squashed(x2, u[3]);
      const [t, x5] = [set ?? (u[4] * (abs(x3) + 0.3)) / 5 + u[4], 1 / (sqrt(abs(u[5] * x3)) + 0.1) + u[5]];
      return { x1: u[1], x3, t, x5, y: x2 ** 2 * t + x2 * x5 + t * x5 + x2 * u[6] };
    },
  ],
};

/** The squared MMD, as a V-statistic, under a Gaussian kernel that is one observed standard deviation wide. */
function mmd(a, b, width) {
  const closeness = (p, q) =>
    sumOver(p.length, (i) => sumOver(q.length, (j) => exp(-(((p[i] - q[j]) / width) ** 2) / 2))) / p.length / q.length;
  return closeness(a, a) + closeness(b, b) - 2 * closeness(a, b);
}

async function measure([graphs, equations], seed) {
  const random = new Random(seed, 'bdcm');
  const draw = (rows, set) =>
    Array.from({ length: rows }, () =>
      equations(
        Array.from({ length: 7 }, () => random.normal()),
        set,
      ),
    );
  const rows = draw(1000);
  write('data.csv', rows);
  const [t, y] = ['t', 'y'].map((name) => rows.map((row) => row[name]));
  const values = Array.from({ length: 10 }, () =>
    Number((mean(t) + (6 * random.uniform() - 3) * sqrt(variance(t))).toFixed(4)),
  );
  const truthAt = (value) => draw(500, value).map((row) => row.y);
  const truths = values.map(truthAt);
  const distance = (samples) => 1000 * mean(truths.map((truth, i) => mmd(truth, samples[i], sqrt(variance(y)))));
  const results = { floor: distance(values.map(truthAt)) };
  for (const [name, graph] of Object.entries(graphs)) {
    const text = `data "data.csv" ${graph} estimate e: distribution of t on y { at ${values} using ${name} }`;
    const [{ run, seconds }] = await resultsOf(text, { seed, out: undefined });
    const drawn = readTable(`${run}/samples.csv`);
    const some = Array.from({ length: 500 }, () => drawn[random.integer(drawn.length)]);
    results[name] = distance(values.map((value) => some.map((row) => row[`at_${value}`])));
    results[`${name} seconds`] = seconds;
  }
  return results;
}

const table = {};
for (const name of chosen(Object.keys(examples))) {
  const runs = [];
  for (let seed = 1; seed <= Number(flag('seeds', 5)); seed++) runs.push(await measure(examples[name], seed));
  table[`Example ${name}`] = Object.fromEntries(
    Object.keys(runs[0]).map((key) => [key, mean(runs.map((run) => run[key]))]),
  );
}
report('MMD × 1,000 to a true sample. The floor is that of a second true sample', table);
