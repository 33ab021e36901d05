import { readFileSync } from 'node:fs';
import { distFile } from '../../tasks/dist-file.js';
import type { Machine } from './machine.js';

interface Kernels {
  memory: WebAssembly.Memory;
  __heap_base: WebAssembly.Global;
  run(heap: number, start: number, end: number): number;
}

const pageBytes = 65_536;

export function loadWasmMachine(): Machine {
  const module = new WebAssembly.Module(readFileSync(distFile('kernels.wasm')));
  const kernels = new WebAssembly.Instance(module).exports as unknown as Kernels;
  const { memory } = kernels;
  const base = 64 * Math.ceil((kernels.__heap_base.value as number) / 64);
  return {
    backend: 'wasm',
    instructionSet: 'simd128',
    floats: new Float32Array(0),
    grow(length) {
      memory.grow(Math.max(0, Math.ceil((base + 4 * length - memory.buffer.byteLength) / pageBytes)));
      this.floats = new Float32Array(memory.buffer, base);
    },
    run: (start, end) => kernels.run(base, start, end),
  };
}
