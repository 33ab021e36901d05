import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { CancellationTokenSource } from 'vscode-languageserver/node.js';
import { methods } from '../../src/protocol/server.js';
import { sigmoid } from '../../src/stats/sigmoid.js';
import { withTreatments } from '../support/doses.js';
import { openModel } from '../support/language-client.js';
import { runnersUnder } from '../support/processes.js';
import { codesOf, csvOf, modelOf } from '../support/tables.js';

const csv = csvOf(600, (random) => {
  const x = random.normal();
  return { x, t: random.bernoulli(sigmoid(3 * x)), y: x + random.normal() };
});
const model = modelOf(['x'], { clauses: 'using ipw' });
const endless = modelOf(['x'], { clauses: 'using naive, tarnet(epochs: 1000000, patience: 1000000)' });
const isTraining = (editor) => editor.events.some(({ progress }) => progress?.message.includes('epoch'));
const hasPs = process.platform !== 'win32';

test("the graph's diagnostics come first, and the data's stay in place while typing", async () => {
  const editor = await openModel(model, csv);
  const [before] = await editor.shows('positivity-overlap');
  expect(editor.published[0].diagnostics).toEqual([]);

  await editor.edit(`// A remark\n${model}`);
  await editor.shows('positivity-overlap');
  const [first] = editor.published.find(({ version }) => version === 2).diagnostics;
  expect(first.range.start.line).toBe(before.range.start.line + 1);
});

test('quick fixes, lenses, definitions and renaming are served', async () => {
  const editor = await openModel(model, csv);
  const [{ range }] = await editor.shows('positivity-overlap');
  const actions = await editor.ask('codeAction', { range, context: { diagnostics: [] } });
  expect(actions.map(({ edit }) => edit.changes[editor.uri][0].newText)).toEqual(
    expect.arrayContaining(['ato', 'using ipw(trim: 0.05)']),
  );
  expect((await editor.ask('codeLens'))[0].command).toEqual({
    title: 'Run',
    command: 'causeway.runEstimate',
    arguments: [editor.uri, 'e'],
  });
  const position = { line: 4, character: 0 };
  expect((await editor.ask('definition', { position })).range.start).toEqual({ line: 1, character: 9 });
  await expect(editor.ask('rename', { position, newName: 'y' })).rejects.toThrow('already declared');
});

test('cancelling ends the runner, and keeps the results so far', async () => {
  const editor = await openModel(endless, csv);
  const source = new CancellationTokenSource();
  const running = editor.run(source.token);
  await editor.until(() => isTraining(editor));
  source.cancel();
  expect(await running).toEqual({ status: 'cancelled' });
  expect(editor.events.filter(({ kind }) => kind === 'result')).toMatchObject([{ result: { estimator: 'naive' } }]);
});

test.runIf(hasPs)('after its runners are killed, the server says so, then checks and runs again', async () => {
  const editor = await openModel(endless, csv);
  await editor.shows('positivity-overlap');
  const running = editor.run();
  await editor.until(() => isTraining(editor));
  for (const id of runnersUnder(editor.pid)) process.kill(id, 'SIGKILL');
  expect(await running).toEqual({ status: 'failed', message: expect.stringContaining('stopped unexpectedly') });

  await editor.edit(model.replace('using ipw', 'adjust x using ipw').replace('data.csv', 'absent.csv'));
  await editor.shows('data-unreadable');
  await editor.edit(model);
  expect(codesOf((await editor.run()).diagnostics)).toEqual(['positivity-overlap']);
  expect(editor.events.at(-1).result.estimator).toBe('ipw');
});

test.runIf(hasPs)('an untrusted workspace has its graph checked, and nothing read or started', async () => {
  const editor = await openModel(model.replace('using ipw', 'adjust none').replace('data.csv', 'absent.csv'), csv, {
    trusted: false,
  });
  await editor.shows('open-backdoor');
  expect(await editor.run()).toMatchObject({ status: 'failed', message: expect.stringContaining('Restricted Mode') });
  await new Promise((resolve) => setTimeout(resolve, 1000));
  expect(runnersUnder(editor.pid)).toEqual([]);

  await editor.connection.sendNotification(methods.trust);
  await editor.shows('open-backdoor', 'data-unreadable');
});

test.for(['(define (f x) x)', '; queries\n(identifier) @name', '#lang racket', '["if" "else"] @keyword'])(
  '%j is left in peace',
  async (text) => {
    const editor = await openModel(text, csv);
    expect(await editor.ask('codeLens')).toBeNull();
    expect(await editor.ask('completion', { position: { line: 0, character: 1 } })).toBeNull();
    expect(editor.published.flatMap(({ diagnostics }) => diagnostics)).toEqual([]);
  },
);

test('diagnostics follow the data file, and hovers and completion draw on it', async () => {
  const text = modelOf(['age']);
  const client = await openModel(text, 't,y\n1,2\n0,3');
  await client.shows('unknown-column');
  writeFileSync(
    client.file('data.csv'),
    csvOf(200, (random, row) => ({ age: (row * 37) % 100, t: random.bernoulli(0.5), y: random.normal() })),
  );
  await client.shows();
  const hover = await client.ask('hover', { position: { line: 1, character: 10 } });
  expect(hover.contents.value).toContain('200 values, 0 missing. Mean 49.50');
  expect((await client.ask('hover', { position: { line: 0, character: 2 } })).contents.value).toContain(
    'separated by commas',
  );
  const starter = await client.connection.sendRequest(methods.init, {
    uri: client.uri.replace('model.scm', 'data.csv'),
  });
  expect(starter).toMatch(/^data "data.csv"[^]*variable t: binary/);
  const paths = await client.ask('completion', { position: { line: 0, character: 6 } });
  expect(paths.map(({ label }) => label)).toEqual(['data.csv']);
});

test('causeway lsp --stdio serves hints, outline, references, colours, formatting and links', async () => {
  const text = 'variable a,t, y\nlatent u\na -> t, y\nestimate e: ate of t on y';
  const client = await openModel(text, '', { command: ['bin/causeway.js', 'lsp', '--stdio'] });
  const [{ codeDescription }] = await client.shows('no-causal-path');
  const link = new URL(codeDescription.href);
  expect(readFileSync(link, 'utf8').split('\n')[parseInt(link.hash.slice(2)) - 1]).toContain('`no-causal-path`');

  const everything = { start: { line: 0, character: 0 }, end: { line: 9, character: 0 } };
  expect(await client.ask('inlayHint', { range: everything })).toMatchObject([
    { label: 'adjust a', position: { line: 3, character: 25 } },
  ]);
  expect((await client.ask('documentSymbol')).map(({ name }) => name)).toEqual(['a', 't', 'y', 'u', 'e']);
  const uses = await client.ask('references', {
    position: { line: 2, character: 5 },
    context: { includeDeclaration: true },
  });
  expect(uses.map(({ range }) => range.start.line)).toEqual([0, 2, 3]);
  expect((await client.ask('semanticTokens/full')).data).toHaveLength(5 * 12);
  const edits = await client.ask('formatting', { options: { tabSize: 2, insertSpaces: true } });
  expect(edits.map(({ newText }) => newText)).toEqual([' ', '\n']);
});

test('stored runs are listed and opened, show in the lens, and go stale with the model or the data but not with a remark', async () => {
  const editor = await openModel(model, csv);
  const ask = (method, more) => editor.connection.sendRequest(method, { uri: editor.uri, ...more });
  const staleness = async () => (await ask(methods.history)).map(({ stale }) => stale ?? 'fresh');
  await editor.shows('positivity-overlap');
  await editor.run();
  const [{ id }] = await ask(methods.history);
  const { results, diagnostics } = await ask(methods.open, { id });
  expect([results[0].value, codesOf(diagnostics)]).toEqual([editor.events.at(-1).result.value, ['positivity-overlap']]);
  expect((await editor.ask('codeLens')).at(-1).command.title).toMatch(/^Last: .* by ipw$/);

  await editor.edit(`// A remark\n${model}\nestimate other: att of t on y`);
  expect(await staleness()).toEqual(['fresh']);
  await editor.edit(model.replace('ate of', 'att of'));
  expect(await staleness()).toEqual(['model']);
  await editor.edit(model);
  writeFileSync(editor.file('data.csv'), `${csv}\r\n0,1,0`);
  await expect.poll(staleness, { timeout: 20_000 }).toEqual(['data']);
});

test('the lens does not pass the mean of a distribution off as an effect', { tags: 'long' }, async () => {
  const editor = await openModel(
    model.replace('ate of', 'distribution of').replace('using ipw', 'at 0, 1 using dcm(steps: 50)'),
    csv,
  );
  await editor.run();
  expect((await editor.ask('codeLens')).at(-1).command.title).toMatch(/^Last: mean \S+ at 0 and \S+ at 1 by dcm/);
});

test('the lens gives two drugs a slope each', async () => {
  const doses = csvOf(100, (random, row) => {
    const [x, d] = [random.normal(), 10 * random.uniform()];
    return { x, t: 'ab'[row % 2], d, y: x + (row % 2 ? -d : d) + random.normal() };
  });
  const editor = await openModel(withTreatments('', 'ate'), doses);
  await editor.run();
  expect((await editor.ask('codeLens')).at(-1).command.title).toMatch(/^Last: a \d.*, b -\d/);
});
