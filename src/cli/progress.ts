import type { Progress } from '../model/result.js';
import { printable } from './format.js';

/** One line that rewrites itself on a terminal. In a log, a line every few seconds. */
export class ProgressLine {
  private lastShown = performance.now();

  constructor(private readonly stream: NodeJS.WriteStream) {}

  show({ fraction, message }: Progress): void {
    if (performance.now() - this.lastShown < (this.stream.isTTY ? 100 : 3000)) return;
    this.lastShown = performance.now();
    const line = `${String(Math.floor(100 * fraction)).padStart(3)}% ${printable(message)}`;
    this.clear();
    this.stream.write(this.stream.isTTY ? line.slice(0, (this.stream.columns || 80) - 1) : `${line}\n`);
  }

  clear(): void {
    if (!this.stream.isTTY) return;
    this.stream.cursorTo(0);
    this.stream.clearLine(1);
  }
}
