// What users install: the packed tarball, and the repository by its URL.
import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { folderWith } from '../support/tables.js';
import { doseStudy } from '../support/workloads.js';

const exported = [
  'InputError',
  'ModelError',
  'QueueError',
  'UsageError',
  'check',
  'graph',
  'implications',
  'importModel',
  'init',
  'predict',
  'rehearse',
  'report',
  'run',
  'simulate',
];

const program = `import { check, rehearse, run, type Rehearsal, type Result } from 'causeway';
const { results }: { results: Result[] } = await run('m.scm', { jobs: 2, out: false });
const scores: Rehearsal[] = (await rehearse('m.scm', { repeats: 2 })).results;
export const figures: number[] = [results[0].value, scores[0].bias, (await check('m.scm')).files[0].diagnostics[0].line];
// Each kind's fields can be read without narrowing, and the type can be extended.
export interface Noted extends Result { note: string }
export const parts = results.map((own) => [own.contrast?.treated, own.curve?.[0].dose, own.effects?.sd, own.observed?.mean, own.grids?.[0].png, own.unit?.name]);
// @ts-expect-error The types are not any.
await run('m.scm', { seed: 'one' });`;

const sources = {
  'a packed tarball': (folder) =>
    resolve(
      folder,
      execFileSync('npm', ['pack', '--silent', '--pack-destination', folder], { encoding: 'utf8' })
        .trim()
        .split('\n')
        .at(-1),
    ),
  'a git URL': () => `git+${pathToFileURL(resolve('.')).href}`,
};

test.for(Object.keys(sources))(
  'from %s, it installs outside the checkout, trains a network, and has its exports and types',
  (source) => {
    const path = folderWith({
      'package.json': '{ "type": "module", "private": true }',
      'm.scm': `${doseStudy(1500)}estimate e: ate of t on y { using tarnet(epochs: 40) }`,
      'program.ts': program,
    });
    const inProject = (command, ...words) =>
      execFileSync(command, words, { cwd: path(), encoding: 'utf8', env: { ...process.env, CAUSEWAY_JOBS: '2' } });
    inProject('npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', sources[source](path()));
    const [{ value, truth, se, training }] = JSON.parse(
      inProject(path('node_modules/.bin/causeway'), 'run', 'm.scm', '--json'),
    ).results;
    expect(training.losses.length).toBeGreaterThan(5);
    expect(Math.abs(value - truth)).toBeLessThan(3 * se);
    expect(
      inProject(
        process.execPath,
        '--input-type=module',
        '-e',
        'console.log(Object.keys(await import("causeway")).join())',
      )
        .trim()
        .split(','),
    ).toEqual(exported);
    const strictly = ['--noEmit', '--strict', '--module', 'nodenext', '--target', 'es2022', 'program.ts'];
    expect(inProject(process.execPath, resolve('node_modules/typescript/bin/tsc'), ...strictly)).toBe('');
  },
);
