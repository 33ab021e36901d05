// Bundles everything into dist/, so that the package and the .vsix need no dependencies.
import { build } from 'esbuild';
import { cp, mkdir, readdir, rm } from 'node:fs/promises';

const shared = { bundle: true, minify: true, keepNames: true, logLevel: 'warning', outdir: 'dist' };
const node = { ...shared, platform: 'node', target: 'node20' };

// Bundled CommonJS libraries expect these three.
const commonJsGlobals = `
import { createRequire as causewayCreateRequire } from 'node:module';
import { fileURLToPath as causewayToPath } from 'node:url';
const require = causewayCreateRequire(import.meta.url);
const __filename = causewayToPath(import.meta.url);
const __dirname = causewayToPath(new URL('.', import.meta.url));`;

await mkdir('dist', { recursive: true });
for (const file of await readdir('dist')) if (file.endsWith('.js')) await rm(`dist/${file}`);

await Promise.all([
  // Splitting keeps each estimator, and TensorFlow.js, in a chunk that loads only when it is used.
  build({
    ...node,
    entryPoints: {
      index: 'src/index.ts',
      cli: 'src/cli/main.ts',
      server: 'src/server/main.ts',
      runner: 'src/server/runner/main.ts',
    },
    format: 'esm',
    splitting: true,
    mainFields: ['module', 'main'],
    banner: { js: commonJsGlobals },
  }),
  build({
    ...node,
    entryPoints: { extension: 'src/extension/main.ts' },
    format: 'cjs',
    outExtension: { '.js': '.cjs' },
    external: ['vscode'],
  }),
  build({ ...shared, entryPoints: { webview: 'webview/main.ts' }, format: 'iife', target: 'chrome120' }),
  cp('node_modules/@tensorflow/tfjs-backend-wasm/dist/tfjs-backend-wasm-simd.wasm', 'dist/tfjs-backend-wasm-simd.wasm'),
]);
