import { unzipSync } from 'fflate';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';

test('the .vsix is small, holds no tests or benchmarks, and carries the licences of what it bundles', () => {
  const bytes = readFileSync('causeway.vsix');
  const files = unzipSync(bytes);
  expect(bytes.length).toBeLessThan(15e6);
  expect(
    Object.keys(files).filter((name) => /(^|\/)(test|e2e|node_modules|\.causeway)\/|bench[^m]|\.test\./.test(name)),
  ).toEqual([]);
  const licences = Buffer.from(files['extension/dist/THIRD-PARTY-LICENSES.txt']).toString();
  for (const name of ['langium', 'elkjs', '@tensorflow/tfjs-core', 'bullmq', 'd3-zoom', 'vscode-languageclient'])
    expect(licences).toContain(`\n${name} `);
  expect(licences).toContain('Eclipse Public License');
});
