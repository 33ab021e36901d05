import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { methodsOf } from '../../src/presentation/methods-wording.js';
import { sensitivityPlot } from '../../src/presentation/trust-plots.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { csvOf, modelOf, runOn } from '../support/tables.js';

const canvas = {
  document: parseHTML('<html></html>').document,
  width: 600,
  palette: new Proxy({}, { get: () => 'black' }),
};

test('the contour plot and the methods paragraph suit each kind of bound, and a check stored without multiples', async () => {
  const csv = csvOf(300, (random) => {
    const x = random.normal();
    const t = random.bernoulli(sigmoid(0.7 * x));
    return { x, t, y: t + 0.5 * x + random.normal() };
  });
  const [linear, weighted] = (await runOn(csv, modelOf(['x'], { clauses: 'using regression, ipw check sensitivity' })))
    .results;
  const stored = JSON.parse(
    JSON.stringify(linear, (key, value) => (['multiples', 'stopsAt'].includes(key) ? undefined : value)),
  );
  const shown = [linear, weighted, stored].map((result) => {
    const { svg } = sensitivityPlot(canvas, result.checks[0], result);
    expect(svg.outerHTML).not.toContain('NaN');
    const methods = methodsOf([result]);
    return [
      svg.textContent.includes('3 times as strong as x'),
      svg.textContent.includes('the weights of t'),
      methods.includes('one to three times'),
      methods.includes('Cinelli and Hazlett'),
    ];
  });
  expect(shown).toEqual([
    [true, false, true, true],
    [true, true, true, false],
    [false, false, false, true],
  ]);
});
