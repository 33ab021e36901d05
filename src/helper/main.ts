// The process that runs tasks, for a local pool or for a queue's worker.
import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../model/finding.js';
import { taskKinds } from '../study/task-kinds.js';
import { pack, unpack, type Packed } from '../tasks/codec.js';
import { collectLessOften } from '../tasks/collector.js';
import type { RunContext, Work } from '../tasks/context.js';
import type { FromHelper, ToHelper } from '../tasks/helper.js';

collectLessOften();

let loaded: { work: Work<unknown>; context: RunContext } | undefined;
let turn = Promise.resolve();

async function handle(message: ToHelper): Promise<Packed | undefined> {
  if (message.kind === 'load') {
    loaded = undefined;
    const { name, shared, seed, backend } = message.batch;
    const kind = await taskKinds.get(name)?.();
    if (!kind) throw new Error(`There is no task called ${name}.`);
    loaded = {
      work: await kind.prepare(unpack(shared) as never),
      context: { seed, backend, checkpoint: () => setImmediate() },
    };
    return undefined;
  }
  if (!loaded) throw new Error('A task came before its data.');
  const outputs: unknown[] = [];
  for (const index of message.indices) outputs.push(await loaded.work(index, loaded.context));
  return pack(outputs);
}

process.on('message', (message: ToHelper) => {
  const reply = (answer: FromHelper): void => void process.send?.(answer, () => undefined);
  turn = turn.then(async () => {
    const started = performance.now();
    try {
      reply({ outputs: await handle(message), milliseconds: performance.now() - started });
    } catch (error) {
      reply({ fault: messageOf(error) });
    }
  });
});
process.on('disconnect', () => process.exit());
// Ctrl+C reaches the whole group of processes, and the owner decides what it means.
process.on('SIGINT', () => undefined);
