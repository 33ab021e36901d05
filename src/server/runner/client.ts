import { fork, type ChildProcess } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { RunEvent } from '../../protocol/server.js';
import type { FromRunner, Job, Report, ToRunner } from './messages.js';

interface Pending {
  resolve(report: Report): void;
  reject(error: Error): void;
  onEvent?(event: RunEvent): void;
}

/** Owns one runner process, which starts when it is needed and again after it dies. */
export class Runner {
  private child?: ChildProcess;
  private readonly pending = new Map<number, Pending>();
  private nextId = 0;

  /** Aborting asks the job to stop at its next pause. `stop` does not ask. */
  submit(job: Job, options: { signal?: AbortSignal; onEvent?: Pending['onEvent'] } = {}): Promise<Report> {
    const id = this.nextId++;
    const child = (this.child ??= this.start());
    // A send can only fail when the process has ended, which its own events report.
    const send = (message: ToRunner): void => void child.send(message, () => undefined);
    return new Promise((resolve, reject) => {
      this.pending.set(id, { resolve, reject, onEvent: options.onEvent });
      options.signal?.addEventListener('abort', () => send({ id, kind: 'abort' }), { once: true });
      send({ id, kind: 'start', job });
    });
  }

  stop(): void {
    this.child?.kill('SIGKILL');
  }

  private start(): ChildProcess {
    const script = fileURLToPath(new URL('runner.js', import.meta.url));
    const child = fork(script, { serialization: 'advanced', execArgv: [], stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
    let ranOutOfMemory = false;
    child.stderr?.on('data', (chunk: Buffer) => (ranOutOfMemory ||= chunk.includes('out of memory')));
    child.on('message', (message: FromRunner) => this.receive(message));
    child.on('error', (error) => this.lose(child, error.message));
    child.on('close', (code, signal) =>
      this.lose(child, ranOutOfMemory ? 'out of memory' : (signal ?? `exit code ${code ?? 0}`)),
    );
    return child;
  }

  private receive(message: FromRunner): void {
    const pending = this.pending.get(message.id);
    if (message.kind === 'event') {
      pending?.onEvent?.(message.event);
      return;
    }
    this.pending.delete(message.id);
    if (message.kind === 'done') pending?.resolve(message.report);
    else pending?.reject(new Error(message.message));
  }

  private lose(child: ChildProcess, cause: string): void {
    if (this.child !== child) return;
    this.child = undefined;
    for (const pending of this.pending.values())
      pending.reject(new Error(`The runner process stopped unexpectedly (${cause}).`));
    this.pending.clear();
  }
}
