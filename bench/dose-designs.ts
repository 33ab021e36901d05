// Simulations from the papers on doses. Each row has covariates x, a dose d, an outcome y, and its true curve.
import { draws } from '../src/simulation/draws.js';
import { Random } from '../src/stats/random.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { dot } from '../src/stats/vector.js';

const { sin, cos, exp, max, PI } = Math;

/** Bellot, Dhir and Prando (2022), Eqs. 30 and 31. */
export function boundsSet(rows, seed) {
  const random = new Random(seed, 'bounds');
  return Array.from({ length: rows }, () => {
    const x = Array.from({ length: 6 }, () => random.uniform());
    const [x1, x2, x3, x4, x5, x6] = x;
    const score =
      (10 * sin(max(x1, x2, x3)) + max(x3, x4, x5) ** 3) / (1 + (x1 + x5) ** 2) +
      sin(0.5 * x3) * (1 + exp(x4 - 0.5 * x3)) +
      x2 ** 2 +
      2 * sin(x4) +
      2 * x5 -
      6.5;
    const curve = (_, s) => cos(2 * PI * (s - 0.5)) * (s * s + (4 * max(x1, x6) ** 3 * sin(x4)) / (1 + 2 * x3 ** 2));
    const d = sigmoid(score + 0.5 * random.normal());
    return { x, d, curve, y: curve(0, d) + 0.5 * random.normal() };
  });
}

/**
 * Bica, Jordon and van der Schaar (2020), section 7.1.1, with a treatment w: κ = α = 2, and parameters in any direction.
 * Like its gene expressions, the covariates are positive, of unit length, and mostly vary in a few directions.
 */
function freeTreatments(random) {
  const vectorOf = (draw) => Array.from({ length: 40 }, draw);
  const unit = (values) => values.map((value) => value / Math.sqrt(dot(values, values)));
  const parameters = [0, 1, 2].map(() => [0, 1, 2].map(() => unit(vectorOf(() => random.normal()))));
  const loadings = vectorOf(() => Array.from({ length: 5 }, () => 0.15 * random.normal()));
  const beta = (mode) => draws.get('beta').sample([2, 1 / mode], () => random.uniform());
  return () => {
    const factors = loadings[0].map(() => random.normal());
    const x = unit(loadings.map((own) => sigmoid(dot(own, factors) + 0.1 * random.normal())));
    const [[a1, a2, a3], [b1, b2, b3], [c1, c2, c3]] = parameters.map((own) => own.map((v) => dot(v, x)));
    const b = (0.75 * c2) / c3;
    const curve = (w, d) =>
      10 * [a1 + 12 * a2 * d - 12 * a3 * d * d, b1 + sin((PI * d * b2) / b3), c1 + 12 * d * (d - b) ** 2][w];
    const best = [a2 / (2 * a3), b3 / (2 * b2), b >= 0.75 ? b / 3 : 1];
    const doses = best.map((d) => (d > 0 ? beta(Math.min(d, 1)) : 1 - beta(1)));
    const outcomes = doses.map((d, w) => curve(w, d));
    const odds = outcomes.map((value) => exp(2 * (value - max(...outcomes))));
    const draw = random.uniform() * (odds[0] + odds[1] + odds[2]);
    const w = Number(draw > odds[0]) + Number(draw > odds[0] + odds[1]);
    const ratio = max(Math.abs(b2 / b3), Math.abs(c2 / c3));
    return { x, w, d: doses[w], curve, ratio, y: outcomes[w] + 0.2 * random.normal() };
  };
}

/** Most parameters put a ratio's pole among the rows, or give one treatment nearly all of them. Those are drawn again. */
export function threeTreatments(count, seed) {
  const random = new Random(seed, 'three treatments');
  const isUsable = (rows) =>
    rows.every(({ ratio }) => ratio < 5) &&
    [0, 1, 2].every((code) => rows.filter(({ w }) => w === code).length >= rows.length / 10);
  for (;;) {
    const draw = freeTreatments(random);
    if (!isUsable(Array.from({ length: 100 }, draw))) continue;
    const rows = Array.from({ length: count }, draw);
    if (isUsable(rows)) return rows;
  }
}

const alphas = [1, 1.5, 2, 3, -2, -2, 1, 1.5, 2, 3];
const sigmas = [0.2, 0.3, -0.4, -0.3, -0.2, 0.15, 0.2, -0.2, -0.2, 0.2];

/** Garès, Chauvet and Hajage (2022), section 4, with a slope of 1 and an outcome variance of 0.5. */
export function gpsSet(rows, explained, seed) {
  const random = new Random(seed, 'gps', explained);
  return Array.from({ length: rows }, () => {
    const x = alphas.map(() => random.normal());
    const d = dot(alphas, x) + Math.sqrt((dot(alphas, alphas) * (1 - explained)) / explained) * random.normal();
    return { x, d, y: d + Math.sqrt(0.5) * (dot(sigmas, x) + Math.sqrt(1 - dot(sigmas, sigmas)) * random.normal()) };
  });
}
