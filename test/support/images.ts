import { csvOf } from './tables.js';

/** A bar of 8 × 8 pixels, across or down, whose shade is noise. `dim` halves it, and makes a bar across likelier. */
export function drawBar(random) {
  const dim = random.bernoulli(0.5);
  const way = random.bernoulli(dim ? 0.8 : 0.2) ? 'across' : 'down';
  const shade = Math.round((dim ? 100 : 200) + 50 * random.uniform());
  const isLit = (i) => [3, 4].includes(way === 'across' ? Math.floor(i / 8) : i % 8);
  return { way, dim, ...Object.fromEntries(Array.from({ length: 64 }, (_, i) => [`p${i}`, isLit(i) ? shade : 0])) };
}

export const barCsv = (rows, seed = 1) => csvOf(rows, drawBar, seed);

export const barModel = (options, estimand = 'counterfactual') => `data "data.csv"
variable dim  treatment way  outcome bar: image(8, 8) from "p*"  dim -> way, bar  way -> bar
estimate e: ${estimand} of way on bar { using diffscm(units: 8, passes: 10, samples: 8, ${options}) }`;
