// Bundled CommonJS libraries expect these three.
const commonJsGlobals = `
import { createRequire as causewayCreateRequire } from 'node:module';
const require = causewayCreateRequire(import.meta.url);
const __filename = import.meta.filename;
const __dirname = import.meta.dirname;`;

export const bundleOptions = { bundle: true, minify: true, logLevel: 'warning' };
export const nodeOptions = { ...bundleOptions, platform: 'node', target: 'node20', loader: { '.css': 'text' } };
export const nodeModuleOptions = {
  ...nodeOptions,
  format: 'esm',
  mainFields: ['module', 'main'],
  banner: { js: commonJsGlobals },
};
