import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { distFile } from '../../tasks/dist-file.js';
import type { Machine } from './machine.js';

/** The exports of `c/addon.c`. */
interface Addon {
  runners: Record<string, (heap: Float32Array, start: number, end: number) => number>;
  floatsToAlignment(array: Float32Array): number;
  confine?: (heap: Float32Array, ranges: Int32Array) => void;
}

/** One machine for each instruction set that this processor supports, the best first. */
export function loadNativeMachines(path = distFile(`kernels-${process.platform}-${process.arch}.node`)): Machine[] {
  if (!existsSync(path)) throw new Error(`this copy has no kernels for ${process.platform} on ${process.arch}`);
  const addon = createRequire(import.meta.url)(path) as Addon;
  const { confine } = addon;
  return Object.entries(addon.runners).map(([instructionSet, run]) => {
    const machine: Machine = {
      backend: 'native',
      instructionSet,
      floats: new Float32Array(0),
      grow(length) {
        const padded = new Float32Array(length + 16);
        const start = addon.floatsToAlignment(padded);
        padded.set(machine.floats, start);
        machine.floats = padded.subarray(start, start + length);
      },
      run: (start, end) => run(machine.floats, start, end),
      confine: confine && ((ranges) => confine(machine.floats, ranges)),
    };
    return machine;
  });
}
