import * as tf from '@tensorflow/tfjs-core';
import { execFileSync, spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import util from 'node:util';
import { expect, test } from 'vitest';
import { withSession } from '../../src/tensor/session.js';
import { csvOf, folderWith, modelOf } from '../support/tables.js';
import { expectClose, normalArray, quietContext } from '../support/tensors.js';
import { networks } from './networks.js';

const study = () =>
  folderWith({
    'data.csv': csvOf(120, (random, row) => ({
      x: random.normal(),
      t: row % 2,
      y: 2 * (row % 2) + 0.1 * random.normal(),
    })),
    'model.scm': modelOf(['x'], { clauses: 'using tarnet(units: 8, epochs: 3)' }),
  });

function withStandIn(path) {
  mkdirSync(path('node_modules/@tensorflow/tfjs-node'), { recursive: true });
  writeFileSync(
    path('node_modules/@tensorflow/tfjs-node/index.js'),
    `require(${JSON.stringify(resolve('test/support/tfjs-node-stand-in.cjs'))});`,
  );
  return path;
}

/** A copy of the product as it is built where there is no compiler. */
function withoutAddon() {
  const path = folderWith({ 'package.json': '{ "type": "module" }' });
  for (const folder of ['bin', 'dist'])
    cpSync(folder, path(folder), { recursive: true, filter: (file) => !file.endsWith('.node') });
  return path('bin/causeway.js');
}

function runWith(env, path, command = 'bin/causeway.js') {
  const options = { encoding: 'utf8', env: { ...process.env, CAUSEWAY_BACKEND: '', ...env } };
  return JSON.parse(spawnSync(process.execPath, [command, 'run', path('model.scm'), '--json'], options).stdout);
}

test('without the addon, auto takes tfjs-node if the user has it and wasm if not', () => {
  const command = withoutAddon();
  const [plain, installed] = [study(), withStandIn(study())].map((path) => runWith({}, path, command).results[0]);
  expect([plain.backend, installed.backend]).toEqual(['wasm', 'tensorflow']);
  expect(plain.value).toBeCloseTo(2, 1);
  expect(installed.value).toBeCloseTo(plain.value, 3);
});

test('tfjs-node is found at a configured path', () => {
  const env = { CAUSEWAY_BACKEND: 'tensorflow', CAUSEWAY_TENSORFLOW_PATH: withStandIn(folderWith())() };
  expect(runWith(env, study()).results[0].backend).toBe('tensorflow');
});

test.each([
  ['tensorflow', /not installed.*npm install @tensorflow\/tfjs-node/],
  ['native', /no kernels for.*install a C compiler/],
])('asking for a missing %s back end says how to get it', (choice, message) => {
  const { results, diagnostics } = runWith({ CAUSEWAY_BACKEND: choice }, study(), withoutAddon());
  expect(results).toEqual([]);
  expect(diagnostics).toMatchObject([{ code: 'run-failed', message: expect.stringMatching(message) }]);
});

test('an unknown back end is wrong usage', () => {
  const env = { ...process.env, CAUSEWAY_BACKEND: 'gpu' };
  expect(() =>
    execFileSync(process.execPath, ['bin/causeway.js', 'run', study()('model.scm')], { env, stdio: 'pipe' }),
  ).toThrow(/auto.*native.*wasm.*tensorflow/);
});

test.each(Object.keys(networks))('%s trains with the kernels of tfjs-node as it does on wasm', async (name) => {
  delete util.isNullOrUndefined;
  const tensorflowPath = withStandIn(folderWith())();
  const lossesOn = (choice) =>
    withSession(quietContext({ backend: { choice, tensorflowPath } }), async (session) => {
      const [parameters, random] = [session.parameters(), session.random('data')];
      const network = networks[name].build(parameters);
      const optimiser = session.adam(parameters.variables, { epsilon: 1e-3, clipNorm: 1 });
      const step = session.step(
        ({ x }, noise) => ({ loss: optimiser.minimise(() => tf.mean(tf.sin(network(x, noise))), 0.01) }),
        { isTraining: true },
      );
      return { losses: [1, 2, 3].map(() => step.run({ x: normalArray(random, networks[name].shape) }, random).loss) };
    });
  const [theirs, ours] = [await lossesOn('tensorflow'), await lossesOn('wasm')];
  expect(theirs.backend).toBe('tensorflow');
  ours.losses.forEach((loss, i) => expectClose(theirs.losses[i], loss, 1e-4));
});
