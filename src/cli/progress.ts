import { describeProgress } from '../tasks/progress-wording.js';
import type { Progress } from '../tasks/progress.js';
import { printable } from './layout.js';

export class Cancelled extends Error {}

/** One line that rewrites itself on a terminal. In a log, a line every few seconds. */
class ProgressLine {
  private lastShown = performance.now();

  constructor(private readonly stream: NodeJS.WriteStream) {}

  show(progress: Progress): void {
    if (performance.now() - this.lastShown < (this.stream.isTTY ? 100 : 3000)) return;
    this.lastShown = performance.now();
    const line = `${String(Math.floor(100 * progress.fraction)).padStart(3)}% ${printable(describeProgress(progress))}`;
    this.clear();
    this.stream.write(this.stream.isTTY ? line.slice(0, (this.stream.columns || 80) - 1) : `${line}\n`);
  }

  clear(): void {
    if (!this.stream.isTTY) return;
    this.stream.cursorTo(0);
    this.stream.clearLine(1);
  }
}

/** A first Ctrl+C stops the work at its next pause, which writes its checkpoints and withdraws its tasks. A second does not wait. */
export async function withProgress<Outcome>(
  work: (watching: { onProgress: (progress: Progress) => void; signal: AbortSignal }) => Promise<Outcome>,
): Promise<Outcome> {
  const [line, controller] = [new ProgressLine(process.stderr), new AbortController()];
  const cancel = (): void => controller.abort(new Cancelled('Cancelled.'));
  for (const name of ['SIGINT', 'SIGTERM']) process.once(name, cancel);
  try {
    return await work({ onProgress: (progress) => line.show(progress), signal: controller.signal });
  } catch (error) {
    controller.signal.throwIfAborted();
    throw error;
  } finally {
    for (const name of ['SIGINT', 'SIGTERM']) process.off(name, cancel);
    line.clear();
  }
}
