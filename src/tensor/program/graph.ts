import { createHash } from 'node:crypto';
import type { Block } from '../machine/heap.js';
import type { InstructionKind, MapFunction } from './instructions.js';
import { broadcast, denseView, keyOf, sizeOf, type Buffer, type View } from './view.js';

/** A number, or a view, which stands for the address of its first entry. */
export type Word = number | View;

export interface Instruction {
  kind: InstructionKind;
  words: Word[];
  writes: Buffer[];
  /** Inputs that are read in the order that the output is written, which may therefore take their place. */
  overwritable?: Buffer[];
  /** What can replace both this and the making of `source`, if nothing else reads that. */
  merger?: { source: Buffer; instruction: Instruction };
}

/** How a buffer was made, for the rules that merge two instructions into one. */
export type Origin =
  | { kind: 'map'; function: MapFunction; inputs: View[] }
  | { kind: 'product'; columns: number; adding(addend: View, hasRows: boolean, out: Buffer): Instruction };

/** Thrown for work that no list of instructions can express. The message says what that was. */
export class Uncompilable extends Error {}

/** A list of instructions that is being written, over buffers that have no addresses yet. */
export class Graph {
  readonly instructions: Instruction[] = [];
  readonly origins = new Map<Buffer, Origin>();
  private readonly constants = new Map<string, Buffer>();
  private readonly externals = new Map<Block, Buffer>();
  private readonly computed = new Map<string, View>();
  private buffers = 0;

  /** A new dense array. */
  array(shape: readonly number[]): View {
    return denseView({ id: this.buffers++, size: sizeOf(shape), version: 0 }, shape);
  }

  external(block: Block, shape: readonly number[]): View {
    const buffer = this.externals.get(block) ?? { ...this.array([block.size]).buffer, block };
    this.externals.set(block, buffer);
    return denseView(buffer, shape);
  }

  /** A copy of these values. When they are all the same, only one is kept. */
  constant(values: Float32Array, shape: readonly number[]): View {
    if (values.length > 1 && values.every((value) => value === values[0])) return this.filled(values[0], shape);
    const key = values.length === 1 ? String(values[0]) : createHash('sha1').update(values).digest('base64');
    const buffer = this.constants.get(key) ?? { ...this.array([values.length]).buffer, constant: values.slice() };
    this.constants.set(key, buffer);
    return denseView(buffer, shape);
  }

  filled(value: number, shape: readonly number[] = []): View {
    return broadcast(this.constant(Float32Array.of(value), []), shape);
  }

  /** Computes a value once, however often it is asked for. `parts` must say all that it depends on. */
  once(parts: (Word | string)[], compute: () => View): View {
    for (const part of parts) if (typeof part === 'object') this.requireCurrent(part);
    const key = parts.map((part) => (typeof part === 'object' ? keyOf(part) : part)).join(' ');
    const view = this.computed.get(key) ?? compute();
    this.computed.set(key, view);
    return view;
  }

  emit(instruction: Instruction): void {
    for (const word of instruction.words) if (typeof word === 'object') this.requireCurrent(word);
    if (instruction.writes.some(({ size }) => size > 0)) this.instructions.push(instruction);
  }

  /** Notes a change in place. No earlier instruction may be merged into a later one across it. */
  changed(buffer: Buffer): void {
    buffer.version++;
    this.origins.clear();
  }

  /** Eager code keeps a variable's old value for as long as something refers to it. A change in place cannot. */
  requireCurrent({ buffer, version }: View): void {
    if (version !== buffer.version) throw new Uncompilable("it uses a variable's old value after updating it");
  }

  /** Equal for two graphs that do the same work on the same variables. */
  signature(outputs: View[]): string {
    const hash = createHash('sha1');
    for (const { kind, words } of this.instructions)
      hash.update(
        `${kind} ${words.map((word) => (typeof word === 'number' ? word : `#${word.buffer.id}+${word.offset}`)).join()}\n`,
      );
    return hash.update([...this.constants.keys(), ...outputs.map(keyOf)].join()).digest('base64');
  }
}
