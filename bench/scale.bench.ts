// Time and memory of each estimator at its usual size and at ten times that. Usage: npm run bench -- scale [ipw cfr …]
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { estimators } from '../src/estimators/registry.js';
import { chosen, write } from './fitting.js';
import { report } from './report.js';

const usual = 2000;
const covariates = Array.from({ length: 10 }, (_, j) => `x${j}`);
const flat = (question, treatment) => (rows) => `data simulated (rows: ${rows})  variable ${covariates}, t, y
  ${covariates.map((name) => `${name} := normal(0, 1)`).join('\n')}
  t := ${treatment}  y := t * (1 + x0 / 2) + sin(x1) + (${covariates.join(' + ')}) / 3 + normal(0, 1)
  estimate e: ${question} of t on y { using NAME }`;

/** An example's first question, with other rows and one estimator. */
const example = (path) => (rows) =>
  readFileSync(`examples/${path}.scm`, 'utf8')
    .replace(/rows: \d+/, `rows: ${rows}`)
    .replace(/units: \d+/, `units: ${rows / 4}`)
    .replace(
      /^(estimate [^{\n]*)(?:\{([^}]*)\})?[^]*/m,
      (_, question, clauses = '') => `${question}{ ${clauses.replace(/using .*/, '')} using NAME }`,
    );

function pictures(rows) {
  const names = Array.from({ length: 256 }, (_, i) => `p${i}`);
  const lines = Array.from({ length: rows }, (_, row) => [
    row % 2,
    ...names.map((_name, i) => (((row % 2 ? i : i >> 4) + row) % 16) * 16),
  ]);
  return `data "${write('pictures.csv', [['k', ...names], ...lines])}" variable k  variable p: image(16, 16) from "p*"  k -> p
    estimate e: counterfactual of k on p { using NAME(steps: 300, samples: 8) }`;
}

function designFor({ name, kind, estimands }) {
  if (kind === 'arms') return flat(estimands.includes('cate') ? 'cate' : 'ate', 'bernoulli(sigmoid(x0 + x1 / 2))');
  if (kind === 'doses') return flat('curve', 'x0 / 2 + normal(0, 1)');
  return kind === 'images' ? pictures : example(kind === 'time' ? 'time/feedback' : `hidden/${name}`);
}

/** In a process of its own, so that the peak of memory is this fit's. */
function measure(text) {
  const script = `const { run } = await import(${JSON.stringify(new URL('index.js', import.meta.url))});
    const { results, diagnostics } = await run('m.scm', { text: process.argv[1], out: false, jobs: 1 });
    if (results.length === 0) throw new Error(JSON.stringify(diagnostics));
    console.log(JSON.stringify({ seconds: results[0].seconds, megabytes: process.resourceUsage().maxRSS / 1024 }));`;
  return JSON.parse(
    execFileSync(process.execPath, ['--input-type=module', '-e', script, '--', text], { encoding: 'utf8' }),
  );
}

const rows = {};
for (const name of chosen([...estimators.keys()])) {
  const [small, large] = [usual, 10 * usual].map((size) =>
    measure(designFor(estimators.get(name))(size).replace('NAME', name)),
  );
  rows[name] = {
    seconds: small.seconds,
    'seconds × 10': large.seconds,
    'time ratio': large.seconds / Math.max(small.seconds, 0.001),
    MB: small.megabytes,
    'MB × 10': large.megabytes,
  };
  console.error(name, JSON.stringify(rows[name]));
}
report(`At ${usual} rows, and ten times as many`, rows);
