import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyse } from '../language/analyse.js';
import { format } from '../language/editor/format.js';
import { check, run } from '../src/index.js';
import { estimands } from '../src/model/model.js';

const examples = readdirSync('examples', { recursive: true })
  .filter((file) => file.endsWith('.scm'))
  .map((file) => ({ path: `examples/${file}`, text: readFileSync(`examples/${file}`, 'utf8') }));
const isQuick = ({ text }) => !/using .*(dcm|cfdivae|deconflow|caetc|diffscm|net)|: (curve|cate) /.test(text);

test('the gallery covers every estimand', () => {
  const asked = examples.flatMap(({ text }) => analyse(text).model.estimates.map(({ estimand }) => estimand.value));
  expect(new Set(asked)).toEqual(new Set(estimands));
});

test.for(examples)('$path is described, formatted and free of errors', async ({ path, text }) => {
  expect(text).toMatch(/^\/\/ [^]*^model /m);
  expect(format(text)).toEqual([]);
  const [{ diagnostics }] = (await check(path)).files;
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
});

test.for(examples.filter(isQuick))('$path runs, and is near any truth that it has', async ({ path }) => {
  const { results, diagnostics } = await run(path, { out: false });
  expect(diagnostics.filter(({ severity }) => severity === 'error')).toEqual([]);
  expect(results.length).toBeGreaterThan(0);
  for (const { estimator, value, se, truth } of results)
    if (truth !== undefined && estimator !== 'naive') expect(Math.abs(value - truth)).toBeLessThan(4 * se);
});
