// Models whose work is split into tasks.
import { readFileSync } from 'node:fs';

const example = (name, question) =>
  `${readFileSync(`examples/${name}.scm`, 'utf8').split(/^estimate/m)[0]}\n${question}`;

export const doseStudy = (rows) => `data simulated (rows: ${rows})  variable x, z, t, m, y  dose d
x := normal(0, 1)  z := normal(0, 1)  t := bernoulli(sigmoid(x))  d := 0.5 * x + normal(0, 1)
m := t + normal(0, 1)  y := m + d + x + sin(z) + normal(0, 1)\n`;

export const bootstrapOf = (resamples, rows = 2000) =>
  `${doseStudy(rows)}estimate e: ate of d on y { adjust x using gps_stratified(resamples: ${resamples}) }`;

/** Between them they have every kind of task but a rehearsal's. */
export const everyKind = [
  `${doseStudy(200)}
  estimate a: cate of t on y { using aipw(learner: ridge), cfr(epochs: 3, folds: 2, units: 4) }
  estimate b: ate of d on y { using auto, gps_weighted(variance: bootstrap), gps_stratified(strata: 3), vcnet(balance: hsic, epochs: 2, folds: 2, units: 4) }
  estimate c: distribution of t on y { using dcm(steps: 20, units: 4, members: 1, samples: 100) }
  estimate f: ate of t on y { using ipw check placebo, subset, random_cause }`,
  example('time/feedback', 'estimate e: trajectory of drug on pain { using gformula(resamples: 20) }').replace(
    'units: 1500',
    'units: 100',
  ),
  readFileSync('examples/hidden/cfdivae.scm', 'utf8')
    .replace(/rows: \d+/, 'rows: 200')
    .replace('using cfdivae', 'using cfdivae(steps: 100, resamples: 10, latents: 1)'),
];
