import type { Progress } from '../model/result.js';
import { describeProgress } from '../model/result-wording.js';
import { printable } from './format.js';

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

export function withProgress<Outcome>(
  work: (onProgress: (progress: Progress) => void) => Promise<Outcome>,
): Promise<Outcome> {
  const line = new ProgressLine(process.stderr);
  return work((progress) => line.show(progress)).finally(() => line.clear());
}
