import type { Command } from 'commander';
import { once } from 'node:events';
import { warn, wholeNumber } from './output.js';

export function addWorkerCommand(program: Command): void {
  program
    .command('worker')
    .description('do the tasks of a queue, until it is stopped')
    .requiredOption('--queue <url>', 'a redis:// or rediss:// address')
    .option('--jobs <number>', 'how many tasks at once (default: one for each core)', wholeNumber)
    .action(async (options: { queue: string; jobs?: number }) => {
      const [{ QueueWorker }, { jobsOf }, { backendRequestOf }, { taskKinds }] = await Promise.all([
        import('../tasks/queue/worker.js'),
        import('../tasks/executors.js'),
        import('../study/backend.js'),
        import('../study/task-kinds.js'),
      ]);
      const stopped = Promise.race(['SIGINT', 'SIGTERM'].map((name) => once(process, name)));
      const worker = await QueueWorker.start(options.queue, {
        jobs: jobsOf(options),
        backend: backendRequestOf({ modelPath: 'worker' }),
        kinds: taskKinds,
        log: (line) => warn([line]),
      });
      await stopped;
      await worker.stop();
      process.exit();
    });
}
