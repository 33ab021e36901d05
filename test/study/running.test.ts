import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { drawRow } from '../support/studies.js';
import { codesOf, csvOf, folderWith, modelOf, runOn } from '../support/tables.js';

const csv = csvOf(300, (random) => drawRow('continuous', random));
const model = modelOf(['x']);

test.for([
  ['an open backdoor', 'estimate other: ate of t on y { adjust none }'],
  ['half-typed text', 'estimate other: ate of t on y { adjust x,'],
  ['an unknown name', 'estimate other: ate of t on w'],
  ['an unknown estimator', 'estimate other: ate of t on y { using magic }'],
  ['a missing column', 'variable w  t -> w  estimate other: ate of t on w'],
])('%s stops its own estimate and no other', async ([, extra]) => {
  const { results, diagnostics } = await runOn(csv, `${model}\n${extra}`);
  expect(results.map(({ estimate }) => estimate)).toEqual(['e']);
  expect(diagnostics).toHaveLength(1);
  expect((await runOn(csv, `${model}\n${extra}`, { estimate: 'e' })).diagnostics).toEqual([]);
});

test.for(['z ->', 'w -> t, y', 'y -> x', 'estimate other: ate of t on y { x -> y'])(
  'a graph left in doubt by "%s" stops every estimate',
  async (extra) => {
    const { results, diagnostics } = await runOn(csv, `variable z\n${model}\n${extra}`);
    expect(results).toEqual([]);
    expect(diagnostics).toHaveLength(1);
  },
);

test('the seed option overrides the clause, which overrides the default', async () => {
  const resultOf = async (clauses, options) => (await runOn(csv, modelOf(['x'], { clauses }), options)).results[0];
  const [plain, written, forced] = [
    await resultOf(''),
    await resultOf('seed 5'),
    await resultOf('seed 5', { seed: 1 }),
  ];
  expect([plain.seed, written.seed, forced.seed]).toEqual([1, 5, 1]);
  expect(written.value).not.toBe(plain.value);
  expect(forced.value).toBe(plain.value);
});

test('a run is stored beside its model, in a folder that no name can lead out of', async () => {
  const text = model.replace('estimate e', 'estimate `../../e`');
  const file = folderWith({ 'data.csv': csv, 'model.scm': text });
  const [{ run: folder, ...result }] = (await run(file('model.scm'))).results;
  expect(readdirSync(file('.causeway')).map((name) => join(file('.causeway'), name))).toEqual([folder]);
  expect(JSON.parse(readFileSync(join(folder, 'run.json'), 'utf8'))).toEqual({
    format: 1,
    created: expect.any(String),
    model: { file: 'model.scm', text },
    data: { file: 'data.csv', sha256: expect.stringMatching(/^[0-9a-f]{64}$/) },
    result,
    files: { 'flow.csv': expect.any(String), 'table1.csv': expect.any(String) },
    batch: expect.any(String),
    identity: expect.any(String),
    sha256: expect.any(String),
    diagnostics: [],
    warnings: [],
  });
});

test('a result that cannot be stored is still given', async () => {
  const file = folderWith({ 'data.csv': csv, 'model.scm': model });
  const { results, diagnostics } = await run(file('model.scm'), { out: file('data.csv') });
  expect(results).toMatchObject([{ run: null }]);
  expect(codesOf(diagnostics)).toEqual(['run-failed']);
});

test('a model without data cannot run', async () => {
  expect(codesOf((await runOn(csv, model.replace('data "data.csv"', ''))).diagnostics)).toEqual(['data-unreadable']);
});

test('aborting rejects the run', async () => {
  const controller = new AbortController();
  const onProgress = ({ message }) => /\bfit \d/.test(message) && controller.abort();
  await expect(runOn(csv, model, { signal: controller.signal, onProgress })).rejects.toMatchObject({
    name: 'AbortError',
  });
});
