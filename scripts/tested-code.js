// Tests run the source as esbuild bundles it. Vitest's own loader makes each call of an import a property lookup,
// which is several times slower in numeric loops.
import { build } from 'esbuild';
import { cp, readdir, rm } from 'node:fs/promises';
import { dirname, relative, resolve } from 'node:path';
import { nodeModuleOptions } from './bundling.js';

const root = resolve(import.meta.dirname, '..');
/** Its own, so that two runs of Vitest can go at once. */
const folder = resolve(root, 'build/tested', String(process.pid));
const roots = ['src', 'language'];
/** The tests must share the bundle's copy of it. */
const tensorflow = '@tensorflow/tfjs-core';

export const teardown = () => rm(folder, { recursive: true, force: true });

/** Vitest's global setup. */
export async function setup() {
  await teardown();
  const listed = await Promise.all(
    roots.map(async (own) => (await readdir(resolve(root, own), { recursive: true })).map((file) => `${own}/${file}`)),
  );
  const sources = listed
    .flat()
    .filter((file) => file.endsWith('.ts') && !/main\.ts$|\.d\.ts$|^src\/extension/.test(file));
  await build({
    ...nodeModuleOptions,
    absWorkingDir: root,
    entryPoints: [
      ...sources.map((file) => ({ in: file, out: file.slice(0, -3) })),
      { in: tensorflow, out: 'tensorflow' },
    ],
    outdir: folder,
    splitting: true,
    minify: false,
  });
  for (const file of await readdir(resolve(root, 'dist')))
    if (/\.(wasm|node)$/.test(file)) await cp(resolve(root, 'dist', file), resolve(folder, file));
}

export const testedCode = {
  name: 'tested-code',
  enforce: 'pre',
  resolveId(source, importer) {
    if (source === tensorflow) return resolve(folder, 'tensorflow.js');
    const path = importer && source.startsWith('.') ? relative(root, resolve(dirname(importer), source)) : '';
    return roots.includes(path.split(/[\\/]/)[0]) ? resolve(folder, path) : undefined;
  },
};
