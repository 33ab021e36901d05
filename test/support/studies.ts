import { estimators } from '../../src/estimators/registry.js';
import { resolveOptions } from '../../src/model/options.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { sigmoid } from '../../src/stats/sigmoid.js';

const propensityAt = (x) => sigmoid(0.8 * x - 0.4);

/** Confounded studies whose effect varies with x, so that each estimand has its own true value. */
export const designs = {
  continuous: { mean: (t, x) => 2 * x + t * (1 + x), draw: (random, mean) => mean + random.normal() },
  binary: { mean: (t, x) => sigmoid(x - 0.5 + t * (1 + 0.7 * x)), draw: (random, mean) => random.bernoulli(mean) },
};

export function drawRow(type, random) {
  const [x, z] = [random.normal(), random.normal()];
  const t = random.bernoulli(propensityAt(x));
  return { x, z, t, y: designs[type].draw(random, designs[type].mean(t, x)) };
}

/** By numerical integration over x. */
export function truthOf(type, estimand) {
  const tilt = { ate: () => 1, att: (e) => e, atc: (e) => 1 - e, ato: (e) => e * (1 - e) }[estimand];
  let [total, mass] = [0, 0];
  for (let x = -8; x < 8; x += 0.01) {
    const weight = Math.exp((-x * x) / 2) * tilt(propensityAt(x));
    total += weight * (designs[type].mean(1, x) - designs[type].mean(0, x));
    mass += weight;
  }
  return total / mass;
}

export function sampleOf(type, rows, seed) {
  const random = new Random(seed, 'sample');
  const drawn = Array.from({ length: rows }, () => drawRow(type, random));
  return {
    rows,
    covariates: {
      matrix: new Matrix(rows, 3, Float64Array.from(drawn.flatMap(({ x, z }) => [1, x, z]))),
      names: ['x', 'z'],
      variables: ['x', 'z'],
    },
    treated: Float64Array.from(drawn, ({ t }) => t),
    outcome: Float64Array.from(drawn, ({ y }) => y),
    outcomeType: type,
  };
}

export async function fitWith(
  name,
  sample,
  { estimand = 'ate', options = {}, seed = 1, wantsEffects = false, checkpoint = async () => {} } = {},
) {
  const descriptor = estimators.get(name);
  const { fit } = await descriptor.load();
  return fit(sample, {
    estimand,
    options: {
      ...resolveOptions(descriptor.options, [{ name: { value: 'recipe' }, value: { value: options.recipe } }]),
      ...options,
    },
    seed,
    wantsEffects,
    checkpoint,
  });
}

/** An estimator with its options, as a model has it. */
export const written = (name, options) => `${name}(${Object.entries(options).map((pair) => pair.join(': '))})`;
