// Bundles everything into dist/, so that the package and the .vsix need no dependencies.
import { build } from 'esbuild';
import { cp, mkdir, readdir, rm, writeFile } from 'node:fs/promises';
import { bundleOptions, nodeModuleOptions, nodeOptions } from './bundling.js';
import { addonName, buildAddon, wasmFile } from './kernels.js';
import { licencesOf } from './licences.js';

/** The addon is optional: without it networks train on the wasm kernels. */
async function addAddon() {
  await rm(`dist/${addonName}`, { force: true });
  try {
    await cp(await buildAddon(), `dist/${addonName}`);
  } catch (error) {
    console.warn(`The native kernels were not built, so the wasm ones will be used: ${error.message}`);
  }
}

await mkdir('dist', { recursive: true });
for (const file of await readdir('dist')) if (file.endsWith('.js')) await rm(`dist/${file}`);

const built = await Promise.all([
  // Splitting keeps each estimator, and TensorFlow.js, in a chunk that loads only when it is used.
  build({
    ...nodeModuleOptions,
    outdir: 'dist',
    entryPoints: {
      index: 'src/index.ts',
      cli: 'src/cli/main.ts',
      server: 'src/server/main.ts',
      tasks: 'src/helper/main.ts',
      runner: 'src/server/runner/main.ts',
    },
    splitting: true,
  }),
  build({
    ...nodeOptions,
    outdir: 'dist',
    entryPoints: { extension: 'src/extension/main.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    external: ['vscode'],
  }),
  build({
    ...bundleOptions,
    outdir: 'dist',
    entryPoints: { webview: 'webview/main.ts' },
    format: 'iife',
    target: 'chrome120',
  }),
  cp('node_modules/elkjs/lib/elk-worker.min.js', 'dist/layout.js'),
  cp(wasmFile, 'dist/kernels.wasm'),
  addAddon(),
]);
const inputs = built.flatMap((result) => Object.keys(result?.metafile.inputs ?? {}));
await writeFile('dist/THIRD-PARTY-LICENSES.txt', licencesOf(inputs));
