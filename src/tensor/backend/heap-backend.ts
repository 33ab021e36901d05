import * as tf from '@tensorflow/tfjs-core';
import type { Block, Heap } from '../machine/heap.js';
import type { Graph } from '../program/graph.js';
import type { View } from '../program/view.js';

/** What a tensor is: values in the heap or, while a step is recorded, a view that has no values yet. */
interface Entry {
  content: Block | View;
  dtype: tf.DataType;
  references: number;
}

export type DataId = object;

/** A step used a value that changes between calls in a way that replay would not see. */
export class FrozenValueError extends Error {}

/** Integers are stored as floats, which hold them exactly up to here. */
const largestInteger = 2 ** 24;

/** What records a step, as the back end and its kernels see it. */
export interface Recorder {
  readonly graph: Graph;
  isVariable(dataId: DataId): boolean;
  symbol(view: View, dtype: tf.DataType): tf.TensorInfo;
  viewOf(tensor: tf.TensorInfo): View;
}

/** A TensorFlow.js back end whose tensors live in the heap of our kernels. */
export class HeapBackend extends tf.KernelBackend {
  private readonly entries = new tf.DataStorage<Entry>(this, tf.engine());
  /** Set while a step is being recorded. Kernels then write instructions, and compute nothing. */
  recording?: Recorder;

  constructor(readonly heap: Heap) {
    super();
  }

  contentOf(dataId: DataId): Block | View {
    return this.entries.get(dataId).content;
  }

  /** Takes charge of a block or a view. */
  adopt(content: Block | View, dtype: tf.DataType): DataId {
    const dataId = {};
    this.entries.set(dataId, { content, dtype, references: 1 });
    return dataId;
  }

  override write(values: tf.backend_util.BackendValues, _shape: number[], dtype: tf.DataType): DataId {
    return this.adopt(this.store(values, dtype), dtype);
  }

  override move(
    dataId: DataId,
    values: tf.backend_util.BackendValues,
    _shape: number[],
    dtype: tf.DataType,
    references: number,
  ): void {
    this.entries.set(dataId, { content: this.store(values, dtype), dtype, references });
  }

  override readSync(dataId: DataId): tf.TypedArray {
    const { content, dtype } = this.entries.get(dataId);
    if ('buffer' in content || this.recording?.isVariable(dataId)) {
      throw new FrozenValueError(
        'A step reads a tensor into JavaScript, where replay would freeze its value. Compute with tensors, or return it as an output.',
      );
    }
    const values = this.heap.view(content);
    return dtype === 'float32' ? values.slice() : dtype === 'int32' ? Int32Array.from(values) : Uint8Array.from(values);
  }

  override read(dataId: DataId): Promise<tf.TypedArray> {
    return Promise.resolve(this.readSync(dataId));
  }

  override incRef(dataId: DataId): void {
    this.entries.get(dataId).references++;
  }

  override refCount(dataId: DataId): number {
    return this.entries.has(dataId) ? this.entries.get(dataId).references : 0;
  }

  override disposeData(dataId: DataId, force = false): boolean {
    if (!this.entries.has(dataId)) return true;
    const entry = this.entries.get(dataId);
    if (--entry.references > 0 && !force) return false;
    if (!('buffer' in entry.content)) this.heap.free(entry.content);
    this.entries.delete(dataId);
    return true;
  }

  override numDataIds(): number {
    return this.entries.numDataIds();
  }

  override memory(): { unreliable: boolean } {
    return { unreliable: false };
  }

  override floatPrecision(): 32 {
    return 32;
  }

  override dispose(): void {
    // The heap is ordinary memory, which goes with the last reference to it.
  }

  private store(values: tf.backend_util.BackendValues, dtype: tf.DataType): Block {
    if (dtype === 'string' || dtype === 'complex64') throw new Error(`This back end has no ${dtype} tensors.`);
    const numbers = values as tf.TypedArray;
    if (dtype === 'int32' && numbers.some((value) => Math.abs(value) > largestInteger)) {
      throw new Error(`This back end holds integers only up to ${largestInteger}.`);
    }
    const block = this.heap.allocate(numbers.length);
    this.heap.view(block).set(numbers);
    return block;
  }
}
