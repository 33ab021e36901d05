import { expect, test } from 'vitest';
import { cutsOf, quantileOf } from '../../src/stats/quantiles.js';
import { Random } from '../../src/stats/random.js';
import { tabulate } from '../../src/stats/vector.js';

test('cuts of counted values are the quantiles of their copies, with ties and outliers', () => {
  for (let seed = 0; seed < 200; seed++) {
    const random = new Random(seed);
    const values = tabulate(
      1 + random.integer(60),
      () => [random.normal(), random.integer(3), Math.exp(9 * random.normal()), 7][seed % 4],
    );
    const counts = values.map((_, i) => random.integer(4) + Number(i === 0));
    const copies = Float64Array.from([...values].flatMap((value, i) => Array(counts[i]).fill(value))).sort();
    const parts = 1 + random.integer(12);
    expect(cutsOf(values, counts, parts)).toEqual(tabulate(parts - 1, (i) => quantileOf(copies, (i + 1) / parts)));
  }
});
