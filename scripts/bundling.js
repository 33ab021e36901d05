// Bundled CommonJS libraries expect these three.
const commonJsGlobals = `
import { createRequire as causewayCreateRequire } from 'node:module';
const require = causewayCreateRequire(import.meta.url);
const __filename = require('node:url').fileURLToPath(import.meta.url);
const __dirname = require('node:path').dirname(__filename);`;

export const bundleOptions = { bundle: true, minify: true, metafile: true, logLevel: 'warning' };
// BullMQ can also work over two other clients, which are never asked for.
export const nodeOptions = {
  ...bundleOptions,
  platform: 'node',
  target: 'node20',
  loader: { '.css': 'text' },
  external: ['pg', '@valkey/valkey-glide'],
};
export const nodeModuleOptions = {
  ...nodeOptions,
  format: 'esm',
  mainFields: ['module', 'main'],
  banner: { js: commonJsGlobals },
};
