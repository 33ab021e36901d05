// A slice of `npm run bench -- coverage`.
import { expect, test } from 'vitest';
import { scoresOf, scoreStudy } from '../../bench/coverage.js';
import { cleanFeatures, designOf, features, reportedFeatures } from '../../bench/ordinary-studies.js';
import { folderWith } from '../support/tables.js';

async function slice(count, choices) {
  const [folder, entries] = [folderWith()(), []];
  for (let seed = 1; seed <= count; seed++) {
    const design = designOf(seed, { ...choices, rows: [60, 150, 500] });
    entries.push(...(await scoreStudy(design, design.rows === 60, folder)));
  }
  return entries;
}

test('in ordinary studies the intervals cover, or are warned of', { tags: 'long' }, async () => {
  const entries = await slice(120, features);
  const { intervals, coverIfNotWarned, warned, refused } = scoresOf(entries);
  expect([intervals > 400, coverIfNotWarned >= 92, warned < 50, refused < 10]).toEqual([true, true, true, true]);
  for (const name of new Set(entries.map(({ estimator }) => estimator)))
    expect(scoresOf(entries.filter(({ estimator }) => estimator === name)).coverOrWarned, name).toBeGreaterThanOrEqual(
      92,
    );
});

test('clean studies are seldom warned of', { tags: 'long' }, async () => {
  const { cover, anyWarning } = scoresOf(await slice(120, cleanFeatures));
  expect(cover).toBeGreaterThanOrEqual(92);
  expect(anyWarning).toBeLessThanOrEqual(5);
});

test(
  'ratios, surveys, the estimators that a paper reports and policies cover, or are warned of',
  { tags: 'long' },
  async () => {
    const { intervals, coverIfNotWarned, warned, refused } = scoresOf(await slice(60, reportedFeatures));
    expect([intervals > 200, coverIfNotWarned >= 92, warned < 55, refused < 10]).toEqual([true, true, true, true]);
  },
);
