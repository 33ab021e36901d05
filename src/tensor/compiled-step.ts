import * as tf from '@tensorflow/tfjs-core';
import { FrozenValueError, type DataId, type HeapBackend } from './backend/heap-backend.js';
import { mapValues } from './map-values.js';
import { Recording } from './backend/recording.js';
import type { HostArrays } from './host-array.js';
import type { Block } from './machine/heap.js';
import { copyOf } from './program/elementwise.js';
import { Program } from './program/program.js';
import type { View } from './program/view.js';

export type Tensors<Name extends string = string> = Record<Name, tf.Tensor>;
type Body = (inputs: Tensors) => Tensors;

interface Trace {
  recording: Recording;
  inputs: Record<string, View>;
  outputs: Record<string, View>;
  signature: string;
}

function trace(backend: HeapBackend, body: Body, shapes: Record<string, number[]>): Trace {
  const recording = new Recording(backend);
  const { graph } = recording;
  const inputs = mapValues(shapes, (shape) => graph.array(shape));
  let outputs: Record<string, View> = {};
  tf.tidy(() => {
    const symbols = mapValues(inputs, (view) =>
      tf.engine().makeTensorFromTensorInfo(recording.symbol(view, 'float32')),
    );
    // Copies, since an output may be a view of something that the next call overwrites.
    outputs = recording.record(() => mapValues(body(symbols), (output) => copyOf(graph, recording.viewOf(output))));
  });
  const variables = Array.from(recording.variables.keys(), ({ id }) => id);
  return {
    recording,
    inputs,
    outputs,
    signature: [graph.signature(Object.values(outputs)), ...variables, ...Object.keys(outputs)].join(),
  };
}

/** A step recorded for inputs of one shape. The constructor throws `Uncompilable` if that cannot be done. */
export class CompiledStep {
  private readonly program: Program;
  private readonly signature: string;
  private readonly shapes: Record<string, number[]>;
  private readonly inputs: [string, Block][];
  private readonly outputs: Record<string, { block: Block; shape: number[] }>;
  /** Where each variable's values were at the time of recording. */
  private readonly bindings: { variable: tf.Variable; dataId: DataId; isUpdated: boolean }[];

  constructor(
    private readonly backend: HeapBackend,
    private readonly body: Body,
    example: HostArrays,
  ) {
    this.shapes = mapValues(example, ({ shape }) => shape);
    const { recording, inputs, outputs, signature } = trace(backend, body, this.shapes);
    const buffersOf = (views: Record<string, View>): View['buffer'][] =>
      Object.values(views).map(({ buffer }) => buffer);
    const program = new Program(backend.heap, recording.graph, buffersOf(inputs), buffersOf(outputs));
    this.program = program;
    this.signature = signature;
    this.inputs = Object.entries(inputs).map(([name, { buffer }]) => [name, program.blockOf(buffer)]);
    this.outputs = mapValues(outputs, ({ buffer, shape }) => ({ block: program.blockOf(buffer), shape: [...shape] }));
    this.bindings = Array.from(recording.variables, ([variable, { buffer }]) => ({
      variable,
      dataId: variable.dataId,
      isUpdated: buffer.version > 0,
    }));
  }

  /** False once a variable has been assigned outside the step, or another tensor shares values that it would change. */
  get isCurrent(): boolean {
    return this.bindings.every(({ variable, dataId, isUpdated }) => {
      const references = variable.isDisposed || variable.dataId !== dataId ? 0 : this.backend.refCount(dataId);
      return references === 1 || (references > 1 && !isUpdated);
    });
  }

  run(inputs: HostArrays): HostArrays {
    const { heap } = this.backend;
    for (const [name, { address }] of this.inputs) heap.machine.floats.set(inputs[name].values, address);
    this.program.run();
    return mapValues(this.outputs, ({ block, shape }) => ({ shape, values: heap.view(block).slice() }));
  }

  /** Records the step again, and throws if it has come out differently. */
  verify(): void {
    if (trace(this.backend, this.body, this.shapes).signature === this.signature) return;
    throw new FrozenValueError(
      'A step does not do the same work in each call, so replay would freeze part of it. It uses a number, a tensor or a branch ' +
        'that changes outside it, or draws random numbers of its own. Pass what changes as an input, and take noise from its Noise.',
    );
  }

  dispose(): void {
    this.program.dispose();
  }
}
