import { expect, test } from 'vitest';
import { headlineOf } from '../../../src/presentation/answer-wording.js';
import { csvOf, runOn } from '../../support/tables.js';

async function resultsOn(curve, question, instrument = (random) => random.normal()) {
  const csv = csvOf(1000, (random) => {
    const [z, u] = [instrument(random), random.normal()];
    const d = 5 + z + 0.7 * u + 0.5 * random.normal();
    return { z, d, y: curve(d) + u * u + u + random.normal() };
  });
  const text = `data "data.csv" variable z latent u dose d outcome y  z -> d -> y  u -> d, y  estimate e: ${question}`;
  return (await runOn(csv, text)).results;
}

const arch = (d) => -((d - 5) ** 2);

test.for(['curve of d on y', 'ate of d on y', 'ate of d on y { compare 7 vs 5 }'])(
  '%s by an instrument is unreliable only if the curve bends',
  async (question) => {
    expect((await resultsOn(arch, question))[0].unreliable.join()).toContain('it bends');
    expect((await resultsOn((d) => 2 * d, question))[0].unreliable).toBeUndefined();
  },
);

test('a line that is only assumed is not called flat', async () => {
  const results = await resultsOn(arch, 'curve of d on y', (random) => 2 * random.bernoulli(0.5) - 1);
  expect(headlineOf(results)).toContain('is taken to be straight in the dose, and that line gives');
  expect(headlineOf(results)).not.toContain('flat');
});
