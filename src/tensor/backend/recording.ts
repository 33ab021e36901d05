import * as tf from '@tensorflow/tfjs-core';
import { copyInto, copyOf } from '../program/elementwise.js';
import { Graph } from '../program/graph.js';
import type { View } from '../program/view.js';
import { FrozenValueError, type DataId, type HeapBackend, type Recorder } from './heap-backend.js';

/** One pass through a step's code, in which kernels write instructions and compute nothing. */
export class Recording implements Recorder {
  readonly graph = new Graph();
  /** The variables that the step uses, in order, with the views of them. */
  readonly variables = new Map<tf.Variable, View>();
  private readonly owners = new Map<DataId, tf.Variable>();
  private readonly views = new WeakSet<View>();

  constructor(private readonly backend: HeapBackend) {
    for (const variable of Object.values(tf.engine().registeredVariables)) {
      makeExclusive(backend, variable);
      this.owners.set(variable.dataId, variable);
    }
  }

  /** Runs the step's code. An assignment to a variable in it becomes an instruction too. */
  record<Outputs>(body: () => Outputs): Outputs {
    const variables = [...this.owners.values()];
    this.backend.recording = this;
    for (const variable of variables) variable.assign = (value) => this.assign(variable, value);
    try {
      const outputs = body();
      if (Object.keys(tf.engine().registeredVariables).length > variables.length) {
        throw new FrozenValueError('A step makes a variable, which replay would not make again. Make it beforehand.');
      }
      return outputs;
    } finally {
      this.backend.recording = undefined;
      for (const variable of variables) Reflect.deleteProperty(variable, 'assign');
    }
  }

  isVariable(dataId: DataId): boolean {
    return this.owners.has(dataId);
  }

  /** A tensor that stands for a view. */
  symbol(view: View, dtype: tf.DataType): tf.TensorInfo {
    this.views.add(view);
    return { dataId: this.backend.adopt(view, dtype), shape: [...view.shape], dtype };
  }

  /** A variable is read where it lies. Any other tensor that has values is taken to be a constant. */
  viewOf({ dataId, shape }: tf.TensorInfo): View {
    const content = this.backend.contentOf(dataId);
    if ('buffer' in content) {
      if (this.views.has(content)) return content;
      throw new FrozenValueError(
        'A step uses a tensor that was kept from an earlier call. Hold such state in a variable.',
      );
    }
    const variable = this.owners.get(dataId);
    if (!variable) return this.graph.constant(this.backend.heap.view(content), shape);
    const view = this.graph.external(content, shape);
    this.variables.set(variable, view);
    return view;
  }

  private assign(variable: tf.Variable, value: tf.Tensor): void {
    tf.util.assertShapesMatch(variable.shape, value.shape, 'Error in assign:');
    const [target, source] = [this.viewOf(variable), this.viewOf(value)];
    copyInto(this.graph, target, source.buffer === target.buffer ? copyOf(this.graph, source) : source);
    this.graph.changed(target.buffer);
  }
}

/** Gives a variable values of its own, so that changing them in place changes no other tensor. */
function makeExclusive(backend: HeapBackend, variable: tf.Variable): void {
  if (backend.refCount(variable.dataId) > 1)
    tf.tidy(() => variable.assign(tf.tensor(variable.dataSync(), variable.shape, variable.dtype)));
}
