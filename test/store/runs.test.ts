import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, utimesSync, watch, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { predict, rehearse, run } from '../../src/index.js';
import { openRun, runsIn } from '../../src/store/runs.js';
import { causeway, eventually, start, timeless } from '../support/commands.js';
import { folderWith } from '../support/tables.js';
import { bootstrapOf, doseStudy } from '../support/workloads.js';

const effects = `${doseStudy(3000)}estimate e: cate of t on y { using ${Array(6).fill('regression')} }`;
const wholeRunsIn = async (folder) => Promise.all((await runsIn(folder)).map(openRun));

test(
  'runs that are killed while they store, or that store at once, leave only whole runs',
  { tags: 'long' },
  async () => {
    const path = folderWith({ 'm.scm': effects });
    mkdirSync(path('runs'));
    const words = ['run', path('m.scm'), '--out', path('runs')];
    for (const moment of [1, 2, 5]) {
      const doomed = causeway(words);
      let changes = 0;
      const watcher = watch(path('runs'), () => ++changes >= moment && doomed.child.kill('SIGKILL'));
      await doomed.ended;
      watcher.close();
    }
    const before = (await wholeRunsIn(path('runs'))).length;
    expect(await Promise.all([causeway(words).ended, causeway(words).ended])).toEqual([0, 0]);
    expect(await wholeRunsIn(path('runs'))).toHaveLength(before + 12);
  },
);

test('what a killed run left is swept away once it is old', async () => {
  const path = folderWith();
  for (const name of ['.draft-old', '.draft-new']) mkdirSync(path(name));
  utimesSync(path('.draft-old'), 0, 0);
  await run('m.scm', { text: bootstrapOf(20, 200), out: path() });
  expect(readdirSync(path()).filter((name) => name.startsWith('.'))).toEqual(['.draft-new']);
});

test.runIf(process.platform !== 'win32')(
  'when a write fails part way, the answer is still given and earlier runs stand',
  async () => {
    const path = folderWith({ 'm.scm': effects });
    await run(path('m.scm'));
    // No file may grow past a few kilobytes, as on a disk that is full.
    const cramped = start('sh', [
      '-c',
      'trap "" XFSZ; ulimit -f 8; exec "$@"',
      'sh',
      process.execPath,
      resolve('bin/causeway.js'),
      'run',
      path('m.scm'),
      '--json',
    ]);
    expect(await cramped.ended).toBe(1);
    const { results, diagnostics } = JSON.parse(cramped.stdout);
    expect(results).toMatchObject(Array(6).fill({ value: expect.any(Number), run: null }));
    expect(diagnostics[0].message).toContain('could not be stored');
    expect([readdirSync(path('.causeway')).length, (await wholeRunsIn(path('.causeway'))).length]).toEqual([6, 6]);
  },
);

test(
  'a bootstrap that is killed resumes, past a damaged checkpoint too, and gives the same answer',
  { tags: 'long' },
  async () => {
    const text = bootstrapOf(300, 50_000);
    const path = folderWith({ 'm.scm': text });
    // Its clock runs fast, so that it writes a checkpoint early.
    const clock = 'const now = performance.now.bind(performance); performance.now = () => 30 * now();';
    const doomed = start(process.execPath, [
      '--import',
      `data:text/javascript,${clock}`,
      resolve('bin/causeway.js'),
      'run',
      path('m.scm'),
    ]);
    const unfinished = path('.causeway/.unfinished');
    const checkpoint = await eventually(() => {
      const file = readdirSync(unfinished, { recursive: true }).find((name) => /[\\/][0-9a-f]+$/.test(name));
      expect(file).toBeDefined();
      return join(unfinished, file);
    });
    doomed.child.kill('SIGKILL');
    await doomed.ended;
    const kept = readFileSync(checkpoint);
    const [resumed] = (await run(path('m.scm'))).results;
    expect(resumed.notes.pop()).toBe('It resumed an interrupted run.');
    expect(existsSync(unfinished)).toBe(false);

    mkdirSync(join(checkpoint, '..'), { recursive: true });
    writeFileSync(checkpoint, kept.subarray(0, -9));
    expect(timeless((await run(path('m.scm'))).results)).toEqual(timeless([resumed]));
  },
);

test(
  'a cancelled rehearsal resumes where it stopped, but not once the model has changed',
  { tags: 'long' },
  async () => {
    const text = `${doseStudy(300)}estimate e: ate of t on y { using ipw }`;
    const path = folderWith();
    const attempt = (options) => rehearse(path('m.scm'), { text, repeats: 200, ...options });
    const controller = new AbortController();
    await expect(
      attempt({ signal: controller.signal, onProgress: ({ fraction }) => fraction > 0.3 && controller.abort() }),
    ).rejects.toThrow();
    expect((await attempt({ text: text.replace('m + d', '2 * m + d') })).results[0].notes).toHaveLength(1);
    const fractions = [];
    const { results } = await attempt({ onProgress: ({ fraction }) => fraction > 0 && fractions.push(fraction) });
    expect([fractions[0] > 0.3, results[0].notes.pop()]).toEqual([true, 'It resumed an interrupted run.']);
    expect(timeless(results)).toEqual(timeless((await attempt({ out: false })).results));
  },
);

const fixtures = 'test/store/format-1';

test.for(readdirSync(fixtures).filter((name) => !name.includes('.')))(
  'the %s run of format 1 opens, and predicts what it did',
  async (name) => {
    const { data, columns: expected } = JSON.parse(readFileSync(join(fixtures, 'predictions.json'), 'utf8'))[name];
    const { columns } = await predict(join(fixtures, name), { data: join(fixtures, data), out: folderWith()() });
    if (!expected) return expect(Object.values(columns).flat().filter(existsSync)).toHaveLength(4);
    const near = (value) => (typeof value === 'number' ? expect.closeTo(value, 3) : value);
    return expect(columns).toEqual(
      Object.fromEntries(Object.entries(expected).map(([column, values]) => [column, values.map(near)])),
    );
  },
);

test.for([
  ['run.json', (text) => text.replace('"format": 1', '"format": 2'), 'has format 2, which needs a later release'],
  ['run.json', (text) => text.slice(0, 200), 'run.json is not JSON'],
  ['run.json', (text) => text.replace('"estimator"', '"method "'), 'lacks a valid result.estimator'],
  ['fitted.json', (text) => text.replace('1', '2'), 'fitted.json has changed'],
])('a run is refused with the reason: %#', async ([file, change, reason]) => {
  const path = folderWith();
  cpSync(join(fixtures, 'aipw'), path(), { recursive: true });
  writeFileSync(path(file), change(readFileSync(path(file), 'utf8')));
  await expect(openRun(path())).rejects.toThrow(reason);
});

test('a run whose answer was edited is refused', async () => {
  const [{ run: folder }] = (await run('m.scm', { text: bootstrapOf(20, 200), out: folderWith()() })).results;
  const file = join(folder, 'run.json');
  writeFileSync(file, readFileSync(file, 'utf8').replace(/"value": -?/, '$&9'));
  await expect(openRun(folder)).rejects.toThrow('run.json has changed since it was written');
});
