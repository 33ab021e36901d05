import { InputError } from '../../model/finding.js';
import { whole } from '../../wording/phrases.js';
import { Allocator } from './allocator.js';
import type { Machine } from './machine.js';

/** `SCRATCH_FLOATS` of `c/instructions.h`. */
const scratchFloats = 384 * 256;
/** Addresses are 32-bit, and wasm has 4 GiB in all. */
const mostFloats = { native: 2 ** 31 - 2 ** 20, wasm: 2 ** 30 - 2 ** 20 };

export interface Block {
  address: number;
  size: number;
}

/** A machine's memory. Tensors, programs and their working space all live here, so kernels need no copies. */
export class Heap {
  private readonly allocator = new Allocator(scratchFloats + 16);
  /** Floats in blocks that have not been freed. */
  used = 0;

  constructor(readonly machine: Machine) {}

  allocate(size: number): Block {
    const block = { address: this.allocator.allocate(size), size };
    const needed = block.address + size + 16;
    const { floats, backend } = this.machine;
    try {
      if (needed > mostFloats[backend]) throw new RangeError();
      if (needed > floats.length) this.machine.grow(Math.min(Math.max(needed, 2 * floats.length), mostFloats[backend]));
    } catch (error) {
      this.allocator.free(block.address, size);
      if (!(error instanceof RangeError)) throw error;
      throw new InputError(
        'limit',
        `The network needs ${whole(needed / 2 ** 18)} MiB, more than the ${backend} back end can get. Use a smaller batch or fewer units.`,
      );
    }
    this.used += size;
    return block;
  }

  free({ address, size }: Block): void {
    this.allocator.free(address, size);
    this.used -= size;
  }

  /** A window on a block, good until the next allocation. */
  view({ address, size }: Block): Float32Array {
    return this.machine.floats.subarray(address, address + size);
  }

  /** Runs the program in `code`. `touched` lists all that it may read or write, for AddressSanitizer. */
  run(code: Block, touched: () => Block[]): void {
    const { machine } = this;
    machine.confine?.(
      Int32Array.from([0, scratchFloats, ...[code, ...touched()].flatMap(({ address, size }) => [address, size])]),
    );
    const status = machine.run(code.address, code.address + code.size);
    machine.confine?.(Int32Array.of(0, machine.floats.length));
    if (status !== 0)
      throw new Error(
        status === 1 ? 'An index is out of range.' : 'The kernels do not match this program. Rebuild them.',
      );
  }
}
