// What every estimator must do, as far as its descriptor says that it applies.
import { describe, expect, test } from 'vitest';
import { estimators } from '../../src/estimators/registry.js';
import { fitWith, sampleOf, truthOf } from '../support/studies.js';

describe.for([...estimators.values()])('$name', ({ name, estimands, outcomes, adjusts, options: specs }) => {
  const isNetwork = 'epochs' in specs;
  const options = isNetwork ? { units: 16, layers: 2, epochs: 25, rate: 0.005 } : {};
  const small = sampleOf('continuous', 400, 2);
  const cases = outcomes.flatMap((type) => estimands.map((estimand) => ({ type, estimand })));

  test.runIf(adjusts).for(cases)('recovers the $estimand of a $type outcome', async ({ type, estimand }) => {
    const sample = sampleOf(type, 4000, 1);
    // The doubly robust error is the smallest that any method can honestly have.
    const { value, se } = await fitWith(name, sample, { estimand, options });
    const scale = se ?? 1.5 * (await fitWith('aipw', sample, { estimand })).se;
    expect(Math.abs(value - truthOf(type, estimand))).toBeLessThan(3 * scale);
  });

  test('gives the same answer for the same seed', async () => {
    expect(await fitWith(name, small, { options, seed: 7 })).toEqual(await fitWith(name, small, { options, seed: 7 }));
  });

  test("follows the outcome's units", async () => {
    const plain = await fitWith(name, small, { options });
    const scaled = await fitWith(name, { ...small, outcome: small.outcome.map((y) => 1e6 + 1000 * y) }, { options });
    expect(scaled.value / 1000).toBeCloseTo(plain.value, isNetwork ? 3 : 7);
    expect(scaled.se / 1000).toBeCloseTo(Number(plain.se), 7);
  });

  test.skipIf(isNetwork)('turns the att into minus the atc when the arms are swapped', async () => {
    const swapped = await fitWith(name, { ...small, treated: small.treated.map((t) => 1 - t) }, { estimand: 'atc' });
    const { value, se } = await fitWith(name, small, { estimand: 'att' });
    expect([swapped.value, swapped.se]).toEqual([expect.closeTo(-value, 7), expect.closeTo(se, 7)]);
  });
});
