// One Adam step of four networks, through the training loop that estimators use, beside PyTorch on one thread.
// CAUSEWAY_BACKEND chooses our back end, and PYTHON an interpreter that has PyTorch.
import * as tf from '@tensorflow/tfjs-core';
import { spawn } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { hostArray } from '../src/tensor/host-array.js';
import { dense, perceptron } from '../src/tensor/layers/dense.js';
import { silu } from '../src/tensor/layers/functions.js';
import { convolution } from '../src/tensor/layers/images.js';
import { lstm } from '../src/tensor/layers/sequences.js';
import { withSession } from '../src/tensor/session.js';
import { train } from '../src/tensor/train.js';
import { median, report } from './report.js';

const rounds = 5;
const batchesPerEpoch = 10;

function recurrent(parameters) {
  const [cell, head] = [lstm(parameters, 16, 64), dense(parameters, 64, 1)];
  return (x) => head(cell.run(x).outputs);
}

function convolutional(parameters) {
  const channels = [1, 32, 32, 32, 1];
  const layers = channels.slice(1).map((outputs, i) => convolution(parameters, channels[i], outputs));
  return (x) => layers.reduce((hidden, layer, i) => layer(i === 0 ? hidden : tf.relu(hidden)), x);
}

const networks = {
  mlpA: {
    steps: 500,
    batch: 100,
    x: [25],
    y: [1],
    build: (p) => perceptron(p, [25, 200, 200, 200, 100, 100, 1], tf.elu),
  },
  mlpB: { steps: 500, batch: 64, x: [5], y: [1], build: (p) => perceptron(p, [5, 128, 256, 256, 1], silu) },
  lstm: { steps: 60, batch: 64, x: [60, 16], y: [60, 1], build: recurrent },
  conv: { steps: 20, batch: 32, x: [28, 28, 1], y: [28, 28, 1], build: convolutional },
};

/**
 * Milliseconds a step, once the step is recorded. A schedule is asked for its value at the start of each step,
 * which makes it a clock. The steps timed start after the first power of two past `steps`, and end before the
 * next, so they hold none of the ever rarer checks for frozen values.
 */
function timeCauseway({ steps, batch, x, y, build }) {
  const context = {
    seed: 1,
    backend: { choice: process.env.CAUSEWAY_BACKEND || 'auto' },
    checkpoint: () => new Promise(setImmediate),
  };
  return withSession(context, async (session) => {
    const random = session.random('data');
    const normal = (shape) =>
      hostArray(
        Float32Array.from({ length: tf.util.sizeFromShape(shape) }, () => random.normal()),
        shape,
      );
    const parameters = session.parameters();
    const [network, optimiser] = [build(parameters), session.adam(parameters.variables)];
    const warmUp = 2 ** Math.ceil(Math.log2(steps + 2)) + 1;
    const starts = [];
    await train(session, {
      data: { x: normal([batchesPerEpoch * batch, ...x]), y: normal([batchesPerEpoch * batch, ...y]) },
      parameters,
      schedules: { rate: () => starts.push(performance.now()) && 0.001 },
      update: (inputs) => ({
        loss: optimiser.minimise(() => tf.mean(tf.squaredDifference(network(inputs.x), inputs.y)), inputs.rate),
      }),
      epochs: Math.ceil((warmUp + steps + 1) / batchesPerEpoch),
      batch,
    });
    return { time: (starts[warmUp + steps] - starts[warmUp]) / steps, firstStep: starts[1] - starts[0] };
  });
}

function startPyTorch(environment) {
  const env = { ...environment, OMP_NUM_THREADS: '1', OPENBLAS_NUM_THREADS: '1' };
  const python = spawn(process.env.PYTHON ?? '/usr/bin/python3', ['bench/steps.py'], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  for (const emitter of [python, python.stdin]) emitter.on('error', () => undefined);
  const answers = createInterface({ input: python.stdout })[Symbol.asyncIterator]();
  return {
    async time(name, steps) {
      python.stdin.write(`${name} ${steps}\n`);
      return Number((await answers.next()).value ?? Infinity);
    },
    stop: () => python.stdin.end(),
  };
}

// An old OpenBLAS may not know a new processor, and a machine may pin it to a slow kernel. PyTorch gets its best.
const unpinned = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('OPENBLAS_')));
const widest =
  existsSync('/proc/cpuinfo') && readFileSync('/proc/cpuinfo', 'utf8').includes('avx512vl')
    ? [{ ...unpinned, OPENBLAS_CORETYPE: 'SkylakeX' }]
    : [];
const peers = [process.env, unpinned, ...widest].map(startPyTorch);

const results = {};
let ours;
for (const [name, network] of Object.entries(networks)) {
  const trials = [];
  for (const peer of peers) trials.push(await peer.time(name, network.steps));
  if (Math.min(...trials) === Infinity) {
    console.error('PyTorch did not start. On Debian: apt-get install python3-torch libopenblas0-pthread');
    process.exit(1);
  }
  const peer = peers[trials.indexOf(Math.min(...trials))];
  const times = { causeway: [], pytorch: [] };
  for (let round = 0; round < rounds; round++) {
    ours = await timeCauseway(network);
    if (ours.notes.length > 0) throw new Error(ours.notes.join(' '));
    times.causeway.push(ours.time);
    times.pytorch.push(await peer.time(name, network.steps));
  }
  results[name] = { causeway: median(times.causeway), pytorch: median(times.pytorch) };
  console.error(`${name}: the first step, with its recording, took ${ours.firstStep.toFixed(0)} ms`);
}
for (const peer of peers) peer.stop();
report(
  `Milliseconds a step on ${ours.backend} (${ours.instructionSet}), medians of ${rounds} interleaved rounds`,
  results,
  ({ causeway, pytorch }) => ({ ratio: causeway / pytorch }),
);
