import { InvalidArgumentError } from 'commander';
import { once } from 'node:events';
import Papa from 'papaparse';
import { printable } from './format.js';

export const exitCodes = { done: 0, faulty: 1, misused: 2, cancelled: 130 };

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('It must be a whole number.');
  return Number(text);
}

export function finish(report: object, readable: string, json: boolean | undefined, failed: boolean): void {
  process.stdout.write(`${json ? JSON.stringify(report, null, 2) : printable(readable)}\n`);
  process.exitCode = failed ? exitCodes.faulty : exitCodes.done;
}

/** Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export async function writeCsv(rows: unknown[][]): Promise<void> {
  const text = Papa.unparse(rows, { newline: '\n', escapeFormulae: true });
  if (!process.stdout.write(`${text}\n`)) await once(process.stdout, 'drain');
}

export function warn(lines: string[]): void {
  for (const line of lines) process.stderr.write(`${printable(line)}\n`);
}
