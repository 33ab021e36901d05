import type { Factor, Literal } from './model.js';

export const reservedWords: ReadonlySet<string> = new Set(
  'of on in from vs and or not if then else none true false'.split(' '),
);

const bareName = /^[\p{ID_Start}_]\p{ID_Continue}*$/u;

/** A name as a model file must spell it. */
export function writeName(name: string): string {
  return bareName.test(name) && !reservedWords.has(name) ? name : `\`${name}\``;
}

/** The name that a word of a model file stands for. */
export function readName(word: string): string {
  return (word.startsWith('`') ? word.slice(1, -1) : word).normalize('NFC');
}

export function writeLiteral(value: Literal): string {
  return typeof value === 'string' ? `"${value.replace(/["\\]/g, '\\$&')}"` : String(value);
}

/** Only `\"` and `\\` are escapes, so that a Windows path can be pasted as it is. */
export function readString(quoted: string): string {
  return quoted.slice(1, -1).replace(/\\(["\\])/g, '$1');
}

export function writeTerm(factors: Factor[]): string {
  return factors.map(({ variable, power }) => writeName(variable.value) + (power === 1 ? '' : `^${power}`)).join(' * ');
}

/** Names that a model can hold, one for each of these texts, all different. */
export function uniqueNames(texts: string[]): string[] {
  const taken = new Set<string>();
  return texts.map((text) => {
    const base =
      text
        .normalize('NFC')
        .replaceAll('`', "'")
        .replace(/\p{Cc}+/gu, ' ') || 'unnamed';
    let name = base;
    for (let copy = 2; taken.has(name); copy++) name = `${base}_${copy}`;
    taken.add(name);
    return name;
  });
}

/** A name for a column that needs no backticks. */
export function plainName(column: string): string {
  if (writeName(column) === column) return column;
  const words =
    column
      .replace(/%/g, ' percent ')
      .replace(/\P{ID_Continue}+/gu, '_')
      .replace(/^_+|_+$/g, '')
      .toLowerCase() || 'column';
  return reservedWords.has(words) ? `${words}_` : writeName(words) === words ? words : `x${words}`;
}

/** What binds a variable to a column, if its name does not. It starts with a space. */
export function fromClause(name: string, column: string): string {
  return name === column ? '' : ` from ${writeLiteral(column.replace(/\s+/g, ' '))}`;
}
