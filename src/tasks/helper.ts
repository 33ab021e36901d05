import { fork, type ChildProcess } from 'node:child_process';
import type { Packed } from './codec.js';
import type { RunContext } from './context.js';
import { distFile } from './dist-file.js';

export interface PackedBatch extends Pick<RunContext, 'seed' | 'backend'> {
  name: string;
  shared: Packed;
}

export type ToHelper = { kind: 'load'; batch: PackedBatch } | { kind: 'run'; indices: number[] };
export interface Done {
  outputs?: Packed;
  milliseconds: number;
}
export type FromHelper = Done | { fault: string };

/** A task threw, as opposed to its process ending. */
export class TaskFault extends Error {}

/** One process that runs tasks. It answers requests in order, and ends with its owner. */
export class Helper {
  private readonly child: ChildProcess;
  private readonly waiting: { resolve: (done: Done) => void; reject: (error: Error) => void }[] = [];
  isAlive = true;

  constructor() {
    this.child = fork(distFile('tasks.js'), {
      serialization: 'advanced',
      execArgv: [],
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child.on('message', (message: FromHelper) => {
      const request = this.waiting.shift();
      if ('fault' in message) request?.reject(new TaskFault(message.fault));
      else request?.resolve(message);
    });
    for (const event of ['error', 'exit']) this.child.on(event, () => this.stop());
  }

  ask(message: ToHelper): Promise<Done> {
    return new Promise((resolve, reject) => {
      this.waiting.push({ resolve, reject });
      if (this.isAlive) this.child.send(message, () => undefined);
      else this.stop();
    });
  }

  stop(): void {
    this.isAlive = false;
    this.child.kill('SIGKILL');
    for (const { reject } of this.waiting.splice(0))
      reject(new Error('Its process ended, perhaps for want of memory.'));
  }
}
