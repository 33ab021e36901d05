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
 * Bica, Jordon and van der Schaar (2020), section 7.1.1, with a treatment w. Covariates and parameters are positive
 * and of unit length, which keeps the ratios in the curves finite.
 */
export function threeTreatments(rows, seed) {
  const random = new Random(seed, 'three treatments');
  const unitVector = (draw) => {
    const values = Array.from({ length: 20 }, draw);
    return values.map((value) => value / Math.sqrt(dot(values, values)));
  };
  const parameters = [0, 1, 2].map(() => [0, 1, 2].map(() => unitVector(() => Math.abs(random.normal()))));
  return Array.from({ length: rows }, () => {
    const x = unitVector(() => random.uniform());
    const [[a1, a2, a3], [b1, b2, b3], [c1, c2, c3]] = parameters.map((own) => own.map((v) => dot(v, x)));
    const b = (0.75 * c2) / c3;
    const curve = (w, d) =>
      10 * [a1 + 12 * a2 * d - 12 * a3 * d * d, b1 + sin((PI * d * b2) / b3), c1 + 12 * d * (d - b) ** 2][w];
    const best = [a2 / (2 * a3), b3 / (2 * b2), b >= 0.75 ? b / 3 : 1].map((d) => Math.min(d, 1));
    const doses = best.map((d) => draws.get('beta').sample([2, 1 / d], () => random.uniform()));
    // The paper's κ of 2 is applied to outcomes without the factor of 10, or one treatment would take nearly all rows.
    const odds = doses.map((d, w) => exp(0.2 * curve(w, d)));
    const draw = random.uniform() * (odds[0] + odds[1] + odds[2]);
    const w = Number(draw > odds[0]) + Number(draw > odds[0] + odds[1]);
    return { x, w, d: doses[w], curve, y: curve(w, doses[w]) + 0.2 * random.normal() };
  });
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
