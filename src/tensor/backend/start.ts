import * as tf from '@tensorflow/tfjs-core';
import { InputError, messageOf } from '../../model/finding.js';
import type { BackendName, BackendRequest } from '../../tasks/context.js';
import { Heap } from '../machine/heap.js';
import type { Machine } from '../machine/machine.js';
import { loadNativeMachines } from '../machine/native.js';
import { loadWasmMachine } from '../machine/wasm.js';
import { repairGradients } from './gradients.js';
import { HeapBackend } from './heap-backend.js';
import { registerKernels } from './kernels.js';
import { loadTensorFlow } from './tensorflow.js';

export interface ActiveBackend {
  backend: BackendName;
  /** Which of our kernels run, such as `avx2`. */
  instructionSet?: string;
}

/** `native` is first because it replays whole steps, which tfjs-node cannot. */
const preference: BackendName[] = ['native', 'tensorflow', 'wasm'];

const howToGet: Record<BackendName, string> = {
  native:
    'On Linux or macOS, install a C compiler and build Causeway again with npm ci. Or use auto or wasm, which need nothing.',
  tensorflow:
    "Run npm install @tensorflow/tfjs-node in the model's folder, or name its folder in causeway.tensorflowPath or CAUSEWAY_TENSORFLOW_PATH. Or use auto.",
  wasm: 'Install Causeway again, on Node 20 or later.',
};

/** Makes a machine the current back end. It is registered on first use, and keeps its heap from then on. */
export async function useMachine(machine: Machine): Promise<ActiveBackend> {
  const { backend, instructionSet } = machine;
  const name = `causeway-${instructionSet}`;
  if (tf.registerBackend(name, () => new HeapBackend(new Heap(machine)))) registerKernels(name);
  await activate(name);
  return { backend, instructionSet };
}

async function activate(name: string): Promise<void> {
  repairGradients();
  if (tf.getBackend() !== name && !(await tf.setBackend(name))) throw new Error('it did not initialise');
}

async function start(backend: BackendName, request: BackendRequest): Promise<ActiveBackend> {
  if (backend !== 'tensorflow') return useMachine(backend === 'native' ? loadNativeMachines()[0] : loadWasmMachine());
  loadTensorFlow(request.tensorflowPath, request.projects ?? []);
  await activate(backend);
  return { backend };
}

// Silences the notices of a back end, or a second copy of TensorFlow.js, being registered again.
tf.enableProdMode();

let queue: Promise<unknown> = Promise.resolve();

/** Does some work on the back end asked for. TensorFlow.js has one current back end, so such work takes turns. */
export function withBackend<Value>(
  request: BackendRequest,
  work: (active: ActiveBackend) => Promise<Value>,
): Promise<Value> {
  const done = queue.then(async () => work(await startBest(request)));
  queue = done.catch(() => undefined);
  return done;
}

async function startBest(request: BackendRequest): Promise<ActiveBackend> {
  const { choice = 'auto' } = request;
  let failure = '';
  for (const backend of choice === 'auto' ? preference : [choice]) {
    try {
      return await start(backend, request);
    } catch (error) {
      failure = `The ${backend} back end is not available: ${messageOf(error)
        .split('\n')[0]
        .replace(/[.\s]+$/, '')}. ${howToGet[backend]}`;
    }
  }
  throw new InputError('run-failed', failure);
}
