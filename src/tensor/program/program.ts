import { Allocator } from '../machine/allocator.js';
import type { Block, Heap } from '../machine/heap.js';
import type { Graph, Instruction } from './graph.js';
import { instructionKinds } from './instructions.js';
import type { Buffer } from './view.js';

function buffersOf({ words }: Instruction): Buffer[] {
  return words.flatMap((word) => (typeof word === 'number' ? [] : [word.buffer]));
}

/** The instructions that an output or an outside buffer depends on. */
function necessary(instructions: Instruction[], outputs: Buffer[]): Instruction[] {
  const needed = new Set(outputs);
  const kept = instructions.toReversed().filter((instruction) => {
    const isNeeded = instruction.writes.some((buffer) => buffer.block ?? needed.has(buffer));
    if (isNeeded) for (const buffer of buffersOf(instruction)) needed.add(buffer);
    return isNeeded;
  });
  return kept.reverse();
}

/** Merges each product that only one addition reads into that addition. */
function merged(instructions: Instruction[]): Instruction[] {
  const mentions = new Map<Buffer, number>();
  for (const instruction of instructions)
    for (const buffer of new Set(buffersOf(instruction))) mentions.set(buffer, (mentions.get(buffer) ?? 0) + 1);
  return instructions.map((instruction) => {
    const { merger } = instruction;
    return merger && mentions.get(merger.source) === 2 ? merger.instruction : instruction;
  });
}

/** Places buffers in one working space, where each takes over the room of those that are no longer needed. */
function plan(instructions: Instruction[], pinned: Buffer[]): { offsets: Map<Buffer, number>; size: number } {
  const allocator = new Allocator();
  const offsets = new Map<Buffer, number>();
  const lastUse = new Map<Buffer, number>();
  const place = (buffer: Buffer): void => {
    if (!buffer.block && !offsets.has(buffer)) offsets.set(buffer, allocator.allocate(buffer.size));
  };
  const used = instructions.map((instruction) => new Set(buffersOf(instruction)));
  used.forEach((buffers, index) => buffers.forEach((buffer) => lastUse.set(buffer, index)));
  for (const buffer of [...pinned, ...[...lastUse.keys()].filter(({ constant }) => constant)]) {
    place(buffer);
    lastUse.delete(buffer);
  }
  instructions.forEach(({ writes: [out], overwritable = [] }, index) => {
    const dying = [...used[index]].filter((buffer) => !buffer.block && lastUse.get(buffer) === index);
    const reused = out.block || offsets.has(out) ? undefined : overwritable.find((buffer) => dying.includes(buffer));
    if (reused) offsets.set(out, offsets.get(reused) ?? 0);
    used[index].forEach(place);
    for (const buffer of dying) if (buffer !== reused) allocator.free(offsets.get(buffer) ?? 0, buffer.size);
  });
  return { offsets, size: allocator.peak };
}

/** A graph with addresses, in a heap, ready to run any number of times in one call each. */
export class Program {
  private readonly space: Block;
  private readonly code: Block;
  private readonly offsets: Map<Buffer, number>;
  private readonly instructions: Instruction[];

  /** `inputs` and `outputs` keep their places between runs. */
  constructor(
    private readonly heap: Heap,
    graph: Graph,
    inputs: Buffer[],
    outputs: Buffer[],
  ) {
    this.instructions = necessary(merged(necessary(graph.instructions, outputs)), outputs);
    const { offsets, size } = plan(this.instructions, [...inputs, ...outputs]);
    this.offsets = offsets;
    this.space = heap.allocate(size);
    const words = this.instructions.flatMap(({ kind, words: own }) => [
      instructionKinds.indexOf(kind),
      own.length + 2,
      ...own.map((word) => (typeof word === 'number' ? word : this.blockOf(word.buffer).address + word.offset)),
    ]);
    this.code = heap.allocate(words.length);
    const { buffer, byteOffset } = heap.view(this.code);
    new Int32Array(buffer, byteOffset, words.length).set(words);
    for (const placed of offsets.keys()) if (placed.constant) heap.view(this.blockOf(placed)).set(placed.constant);
  }

  blockOf(buffer: Buffer): Block {
    return buffer.block ?? { address: this.space.address + (this.offsets.get(buffer) ?? NaN), size: buffer.size };
  }

  run(): void {
    this.heap.run(this.code, () => this.instructions.flatMap(buffersOf).map((buffer) => this.blockOf(buffer)));
  }

  dispose(): void {
    this.heap.free(this.code);
    this.heap.free(this.space);
  }
}
