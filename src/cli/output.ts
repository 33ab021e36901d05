import { InvalidArgumentError } from 'commander';
import { once } from 'node:events';
import { printable } from './layout.js';

export const exitCodes = { done: 0, faulty: 1, misused: 2, cancelled: 130 };

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function finish(report: object, readable: string, json: boolean | undefined, failed: boolean): void {
  process.stdout.write(`${json ? JSON.stringify(report, null, 2) : printable(readable)}\n`);
  process.exitCode = failed ? exitCodes.faulty : exitCodes.done;
}

export async function writeCsv(rows: unknown[][]): Promise<void> {
  const { csvOfRows } = await import('../wording/csv.js');
  if (!process.stdout.write(csvOfRows(rows))) await once(process.stdout, 'drain');
}

export function warn(lines: string[]): void {
  for (const line of lines) process.stderr.write(`${printable(line)}\n`);
}
