import { sigmoid } from '../../src/stats/sigmoid.js';
import { csvOf } from './tables.js';

/** 120 levels of `g`, enough to be absorbed, with 8 rows each. They are the only confounder of an effect of 1. */
export function villagesCsv() {
  return csvOf(960, (random, row) => {
    const [g, x] = [row % 120, random.normal()];
    const t = random.bernoulli(sigmoid(2 * Math.sin(g)));
    return { g: `v${g}`, x, t, y: t + 2 * Math.sin(g) + 0.5 * x + random.normal() };
  });
}
