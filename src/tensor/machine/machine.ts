/** A heap of floats, and kernels that run programs in it. */
export interface Machine {
  backend: 'native' | 'wasm';
  instructionSet: string;
  /** The heap. `grow` replaces this array, so do not keep it. */
  floats: Float32Array;
  /** Makes the heap at least this long, keeping its content. Throws a RangeError when it cannot. */
  grow(length: number): void;
  /** Returns a status of `c/instructions.h`. */
  run(start: number, end: number): number;
  /** In a build with AddressSanitizer: makes any access outside these pairs of start and length a fault. */
  confine?(ranges: Int32Array): void;
}
