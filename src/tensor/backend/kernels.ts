import { MathBackendCPU } from '@tensorflow/tfjs-backend-cpu';
import * as tf from '@tensorflow/tfjs-core';
import { arithmetic } from '../lowering/arithmetic.js';
import { layout } from '../lowering/layout.js';
import type { Lowering } from '../lowering/lowering.js';
import { products } from '../lowering/products.js';
import { reductionKernels } from '../lowering/reductions.js';
import { training } from '../lowering/training.js';
import type { Block } from '../machine/heap.js';
import { mapValues } from '../map-values.js';
import { copyOf } from '../program/elementwise.js';
import { Graph, Uncompilable } from '../program/graph.js';
import { Program } from '../program/program.js';
import { isWhole, type View } from '../program/view.js';
import type { HeapBackend } from './heap-backend.js';

export const lowerings: ReadonlyMap<string, Lowering> = new Map(
  Object.entries({ ...arithmetic, ...layout, ...reductionKernels, ...products, ...training }),
);

interface KernelCall {
  backend: HeapBackend;
  inputs: Record<string, tf.TensorInfo>;
  attrs?: tf.NamedAttrMap;
}

/** Registers every kernel: ours where there is a lowering, and otherwise the slow one of the `cpu` back end. */
export function registerKernels(backendName: string): void {
  const plain = new Map(tf.getKernelsForBackend('cpu').map(({ kernelName, kernelFunc }) => [kernelName, kernelFunc]));
  for (const kernelName of new Set([...lowerings.keys(), ...plain.keys()])) {
    const kernelFunc: tf.KernelFunc = (parameters) => {
      const call = parameters as KernelCall;
      try {
        const lowering = lowerings.get(kernelName);
        if (!lowering) throw new Uncompilable(`it uses the kernel ${kernelName}`);
        return runLowered(lowering, call);
      } catch (error) {
        const fallback = plain.get(kernelName);
        if (!(error instanceof Uncompilable) || call.backend.recording || !fallback) throw error;
        return runInJavaScript(fallback, call);
      }
    };
    tf.registerKernel({ kernelName, backendName, kernelFunc });
  }
}

function runLowered(lowering: Lowering, call: KernelCall): tf.TensorInfo | tf.TensorInfo[] {
  const { backend, inputs } = call;
  const { recording } = backend;
  const attributes = (call.attrs ?? {}) as never;
  const graph = recording?.graph ?? new Graph();
  const viewOf = (input: tf.TensorInfo): View =>
    recording?.viewOf(input) ?? graph.external(backend.contentOf(input.dataId) as Block, input.shape);
  const lowered = lowering.lower({ graph, inputs: mapValues(inputs, viewOf), attributes });

  const types = mapValues(inputs, ({ dtype }) => dtype);
  const dtype = lowering.type?.(attributes, types) ?? Object.values(types).reduce(tf.upcastType, 'bool');
  const views = [lowered].flat();
  const outputs = recording ? views.map((view) => recording.symbol(view, dtype)) : execute(graph, views, dtype, call);
  return Array.isArray(lowered) ? outputs : outputs[0];
}

/** Runs one kernel's instructions at once. An output that is simply an input shares its values. */
function execute(graph: Graph, views: View[], dtype: tf.DataType, { backend, inputs }: KernelCall): tf.TensorInfo[] {
  const outputs = views.map((view): tf.TensorInfo => {
    const shape = [...view.shape];
    const same =
      isWhole(view) &&
      Object.values(inputs).find(
        (input) => input.dtype === dtype && backend.contentOf(input.dataId) === view.buffer.block,
      );
    if (same) {
      backend.incRef(same.dataId);
      return { dataId: same.dataId, shape, dtype };
    }
    const { buffer } = isWhole(view) && !view.buffer.block && !view.buffer.constant ? view : copyOf(graph, view);
    buffer.block = backend.heap.allocate(buffer.size);
    return { dataId: backend.adopt(buffer.block, dtype), shape, dtype };
  });
  if (graph.instructions.length === 0) return outputs;
  const program = new Program(backend.heap, graph, [], []);
  try {
    program.run();
    return outputs;
  } catch (error) {
    for (const { dataId } of outputs) backend.disposeData(dataId);
    throw error;
  } finally {
    program.dispose();
  }
}

function runInJavaScript(
  kernel: tf.KernelFunc,
  { backend, inputs, attrs }: KernelCall,
): tf.TensorInfo | tf.TensorInfo[] {
  // Without this, the back end greets its first user on the console.
  const cpu = Object.assign(new MathBackendCPU(), { firstUse: false }) as unknown as MathBackendCPU;
  const copies = mapValues(inputs, ({ dataId, shape, dtype }) =>
    cpu.makeTensorInfo(shape, dtype, backend.readSync(dataId)),
  );
  const result = kernel({
    inputs: Array.isArray(inputs) ? (Object.values(copies) as never) : copies,
    attrs,
    backend: cpu,
  });
  const outputs = [result].flat().map((output) => {
    const { dataId, shape, dtype } = output;
    const moved = { dataId: backend.write(cpu.readSync(dataId), shape, dtype), shape, dtype };
    if (output instanceof tf.Tensor) output.dispose();
    return moved;
  });
  return Array.isArray(result) ? outputs : outputs[0];
}
