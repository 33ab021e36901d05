import { variablesIn } from '../model/expression.js';
import { InputError } from '../model/finding.js';
import type { Variable } from '../model/model.js';
import { writeLiteral } from '../model/names.js';
import { closest, listOf } from '../wording/phrases.js';
import { folded, tidy } from './cells/text.js';
import type { Table } from './table.js';

export class UnknownColumn extends InputError {
  /** The column that was probably meant. */
  readonly meant?: string;

  constructor(table: Table, name: string) {
    const meant = closest(name, table.header);
    const advice =
      meant === undefined
        ? `Its columns are ${listOf(table.header.map(writeLiteral))}.`
        : `Did you mean ${writeLiteral(meant)}?`;
    const guesses = table.how.filter((line) => /is not UTF-8|skipped\.$/.test(line) && !line.includes('empty'));
    const layout = guesses.map((line) => ` ${line}`).join('');
    super('unknown-column', `${table.shown} has no column ${writeLiteral(name)}. ${advice}${layout}`);
    this.meant = meant;
  }
}

/** The indices of the columns that a variable stands for, or is computed from. */
export function columnsOf({ name, binding }: Pick<Variable, 'name' | 'binding'>, table: Table): number[] {
  if (binding?.kind === 'computed') return variablesIn(binding.expression).map((column) => indexOf(table, column));
  if (binding?.kind === 'run') {
    const [first, last] = [indexOf(table, binding.first), indexOf(table, binding.last)];
    if (first <= last)
      return distinct(
        table,
        Array.from({ length: last - first + 1 }, (_, offset) => first + offset),
      );
    const [from, to] = [binding.first, binding.last].map(writeLiteral);
    throw new InputError(
      'unknown-column',
      `In ${table.shown}, ${from} comes after ${to}. A run goes in file order: ${to}..${from}.`,
    );
  }
  // A column that really has a star in its name wins over the pattern.
  if (binding?.kind === 'pattern' && !table.header.includes(binding.pattern)) {
    const among = (header: string[], pattern: string): number[] =>
      [...header.keys()].filter((index) => header[index] !== '' && matchesPattern(header[index], pattern.split('*')));
    const exact = among(table.header, tidy(binding.pattern));
    const matches = exact.length > 0 ? exact : among(foldedHeader(table), folded(binding.pattern));
    if (matches.length > 0) return distinct(table, matches);
    const known = listOf(table.header.map(writeLiteral));
    throw new InputError(
      'unknown-column',
      `No column of ${table.shown} matches ${writeLiteral(binding.pattern)}. Its columns are ${known}.`,
    );
  }
  return [indexOf(table, binding?.kind === 'pattern' ? binding.pattern : (binding?.column ?? name))];
}

/** Without columns that have no name, such as the empty ones of a spreadsheet. A repeated name is an error. */
function distinct(table: Table, indices: number[]): number[] {
  return indices.flatMap((index) => (table.header[index] === '' ? [] : indexOf(table, table.header[index])));
}

/** Whether the name is the parts in order, with anything between them. */
function matchesPattern(name: string, parts: string[]): boolean {
  if (!name.startsWith(parts[0])) return false;
  let end = parts[0].length;
  for (const part of parts.slice(1, -1)) {
    const found = name.indexOf(part, end);
    if (found < 0) return false;
    end = found + part.length;
  }
  return name.slice(end).endsWith(parts[parts.length - 1]);
}

const foldedHeaders = new WeakMap<string[], string[]>();

function foldedHeader({ header }: Table): string[] {
  const names = foldedHeaders.get(header) ?? header.map(folded);
  foldedHeaders.set(header, names);
  return names;
}

/** Letter case and spacing count only where they tell two columns apart. */
function indexOf(table: Table, written: string): number {
  const name = tidy(written);
  const [header, key] = table.header.includes(name) ? [table.header, name] : [foldedHeader(table), folded(name)];
  const [first, last] = [header.indexOf(key), header.lastIndexOf(key)];
  if (first < 0) throw new UnknownColumn(table, name);
  if (first === last) return first;
  const message = `Columns ${first + 1} and ${last + 1} of ${table.shown} are both called ${writeLiteral(name)}. Rename one of them.`;
  throw new InputError('data-unreadable', message);
}
