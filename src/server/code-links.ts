import { readFileSync } from 'node:fs';
import type { Code } from '../model/finding.js';

const manual = new URL('../docs/diagnostics.md', import.meta.url);
let lines: string[] | undefined;

/** A code's entry in the manual that ships with the product. An editor opens it at the line that the fragment starts with. */
export function linkTo(code: Code): string {
  try {
    lines ??= readFileSync(manual, 'utf8').split('\n');
  } catch {
    lines = [];
  }
  return `${manual.href}#L${
    Math.max(
      lines.findIndex((line) => line.startsWith(`| \`${code}\``)),
      0,
    ) + 1
  }-${code}`;
}
