import { expect, test } from 'vitest';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { csvOf, isNear, modelOf, runOn } from '../../support/tables.js';

/** The effect is 1. `pull` gives the log odds of treatment. */
const study = (pull) =>
  csvOf(2000, (random) => {
    const [x, z] = [random.normal(), random.normal()];
    const t = random.bernoulli(sigmoid(pull(x)));
    return { x, z, t, y: t + x * x + z + random.normal() };
  });

test.for(['regression', 'ipw', 'aipw', 'tmle'])(
  '%s warns of a bend that confounds, and names the term',
  async (using) => {
    const csv = study((x) => 0.5 * Math.min(x * x, 4) - 0.5);
    const { diagnostics } = await runOn(csv, modelOf(['z', 'x'], { clauses: `using ${using}` }));
    expect(diagnostics.map(({ message }) => message).join()).toContain('with x^2 the estimate is');
    const mended = await runOn(csv, modelOf(['z', 'x'], { clauses: `adjust z, x, x^2 using ${using}` }));
    expect(mended.diagnostics).toEqual([]);
    expect(isNear(mended.results[0], 1, 0.2)).toBe(true);
  },
);

test('a bend that leaves the answer as it was gets no warning', async () => {
  const { diagnostics } = await runOn(
    study(() => 0),
    modelOf(['z', 'x'], { clauses: 'using regression, ipw, aipw' }),
  );
  expect(diagnostics).toEqual([]);
});
