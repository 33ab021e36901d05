import { createRequire } from 'node:module';
import { join, resolve } from 'node:path';
import util from 'node:util';

const packageName = '@tensorflow/tfjs-node';

/** Node 23 removed these, and tfjs-node still calls them. */
const removedHelpers = {
  isNullOrUndefined: (value: unknown) => value === null || value === undefined,
  isArray: Array.isArray,
};

/** The package's entry, given its own folder or else the folders of projects that may have installed it. */
function locate(path: string | undefined, projects: string[]): string {
  const places = path === undefined ? projects : [resolve(path)];
  for (const place of places) {
    for (const request of path === undefined ? [packageName] : [packageName, place]) {
      try {
        return createRequire(join(place, 'index.js')).resolve(request);
      } catch {
        // Not there; the next place may have it.
      }
    }
  }
  throw new Error(`${packageName} is not installed${path === undefined ? '' : ` at ${path}`}`);
}

/** Loads the user's own tfjs-node. Every copy of TensorFlow.js shares one engine, so its back end becomes ours to use. */
export function loadTensorFlow(path: string | undefined, projects: string[]): void {
  const entry = locate(path, projects);
  for (const [name, helper] of Object.entries(removedHelpers))
    if (!(name in util)) Object.assign(util, { [name]: helper });
  process.env.TF_CPP_MIN_LOG_LEVEL ??= '2';
  createRequire(entry)(entry);
}
