// Doses that are compared within the levels of a category.
import { expect, test } from 'vitest';
import { predict, run } from '../../../src/index.js';
import { sigmoid } from '../../../src/stats/sigmoid.js';
import { mean } from '../../../src/stats/vector.js';
import { poisson } from '../../support/doses.js';
import { csvOf, folderWith, isNear, runOn } from '../../support/tables.js';

/** Each site has a standard normal trait. */
function inSites(rows, sites, draw) {
  const traits: number[] = [];
  const csv = csvOf(rows, (random, row) => ({
    site: `s${row % sites}`,
    ...draw(random, (traits[row % sites] ??= random.normal())),
  }));
  return { csv, averageOf: (valueOf) => mean(traits.map(valueOf)) };
}

const modelOf = (question) =>
  `data "data.csv" variable site: category dose d outcome y  site -> d, y  d -> y  estimate e: ${question}`;

async function curveOn(csv, doses) {
  const file = folderWith({ 'data.csv': csv, 'new.csv': csv.replace(/^(s\d+),[^,]+/gm, `$1,${doses[0]}`) });
  const [result] = (await run(file('model.scm'), { text: modelOf(`curve of d on y { at ${doses} }`) })).results;
  const { columns } = await predict(result.run, { data: file('new.csv') });
  expect(mean(columns.prediction)).toBeCloseTo(result.curve[0].value, 6);
  return result;
}

test('sites count by their rows where their slopes go with the spread of their doses', async () => {
  const { csv, averageOf } = inSites(2200, 110, (random, u) => {
    const d = 10 + Math.exp(u / 2) * random.normal();
    return { d, y: u + (1 + u) * (d - 10) + random.normal() };
  });
  const result = await curveOn(csv, [9, 11]);
  expect(isNear(result, 1 + averageOf((u) => u), 0.06)).toBe(true);
});

test('a slope that all sites share keeps the precision of fixed effects', async () => {
  const { csv } = inSites(2200, 110, (random, u) => {
    const d = 10 + Math.exp(u / 2) * random.normal();
    return { d, y: u + d - 10 + random.normal() };
  });
  const [result] = (await runOn(csv, modelOf('ate of d on y'))).results;
  expect([isNear(result, 1, 0.03), result.notes.join().includes('slopes differ')]).toEqual([true, false]);
});

const riskAt = (d, u) => sigmoid(-2.5 + 0.8 * (d - 5) + 1.3 * u);
const withRisk =
  (risk, confounding = 0.8) =>
  (random, u) => {
    const d = 5 + confounding * u + random.normal();
    return { d, y: random.bernoulli(risk(d, u)) };
  };

test('a risk follows its log odds in large sites', async () => {
  const { csv, averageOf } = inSites(8800, 110, withRisk(riskAt));
  const { curve, unreliable } = await curveOn(csv, [3, 4, 6]);
  for (const point of curve)
    expect(
      isNear(
        point,
        averageOf((u) => riskAt(point.dose, u)),
        0.012,
      ),
    ).toBe(true);
  expect(unreliable).toBeUndefined();
});

test('a risk in small sites is unreliable only if they confound the dose', async () => {
  const doubtsOn = async (draw) =>
    (await runOn(inSites(3000, 500, draw).csv, modelOf('ate of d on y'))).results[0].unreliable;
  expect((await doubtsOn(withRisk(riskAt))).join()).toContain('outside 0 to 1');
  expect(await doubtsOn(withRisk(riskAt, 0))).toBeUndefined();
});

test('sites multiply a count', async () => {
  const rateAt = (d, u) => Math.exp(0.4 * (d - 5) + u);
  const { csv, averageOf } = inSites(2200, 110, (random, u) => {
    const d = 5 + 0.8 * u + random.normal();
    return { d, y: poisson(random, rateAt(d, u)) };
  });
  const { curve } = await curveOn(csv, [3, 4, 6]);
  for (const point of curve)
    expect(
      isNear(
        point,
        averageOf((u) => rateAt(point.dose, u)),
        0.1,
      ),
    ).toBe(true);
});
