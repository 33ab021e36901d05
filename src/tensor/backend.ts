import { setWasmPaths } from '@tensorflow/tfjs-backend-wasm';
import * as tf from '@tensorflow/tfjs-core';
import '@tensorflow/tfjs-core/dist/register_all_gradients.js';
import { sep } from 'node:path';
import { distFile } from './assets.js';

let started: Promise<string> | undefined;

/** Starts TensorFlow.js, and returns the name of the back end. */
export function startBackend(): Promise<string> {
  started ??= (async () => {
    setWasmPaths(distFile('.') + sep);
    if (!(await tf.setBackend('wasm'))) throw new Error('The wasm back end of TensorFlow.js did not start.');
    return 'wasm';
  })();
  return started;
}
