// The graphs in a text, which may be R or Python code around them.
import { attempt } from '../../model/finding.js';
import { closest } from '../../wording/phrases.js';
import { graphKinds, headerPattern, readDot } from './dot.js';
import type { ForeignGraph } from './foreign.js';
import { readGml } from './gml.js';
import { isOldDagitty, readOldDagitty } from './old-dagitty.js';
import { argumentsAt, rName, stringsIn, unquoted, withoutComments } from './r-code.js';
import { applySetters, applySteps, readDagify } from './r-graphs.js';
import { GraphTextError, groupsIn } from './tokens.js';

/** Only the one that is chosen is read, so a fault in another does no harm. */
export interface Found {
  /** The variable that code assigns it to, or its own title. */
  name?: string;
  start: number;
  read: () => ForeignGraph;
}

const blanked = (piece: string): string => piece.replace(/[^\n]/g, ' ');

function variableBefore(code: string, offset: number): string | undefined {
  const assignment = new RegExp(`(${rName})\\s*(?:<-|=)\\s*(?:[\\w.:]+\\(\\s*)*(?:\\w+::)?[rf]?["']*\\s*$`, 'u');
  const name = assignment.exec(code.slice(Math.max(0, offset - 200), offset))?.[1];
  return name && unquoted(name);
}

/** The content of a string, where it stands in the code, with its escapes undone and all before it blanked. */
function contentOf(code: string, { start, end }: { start: number; end: number }): string {
  let isInside = false;
  const content = code.slice(start + 1, end - 1).replace(/\\(["'nt\\])/g, (escape, mark: string) => {
    if (mark === '"') isInside = !isInside;
    return { '"': isInside ? ' "' : '" ', n: ' \n', t: '  ', "'": " '" }[mark] ?? escape;
  });
  return blanked(code.slice(0, start + 1)) + content;
}

function callsIn(code: string): Found[] {
  return Array.from(code.matchAll(/\b(dagitty|dagify)\s*\(/g)).flatMap(({ 0: call, 1: callee, index }): Found[] => {
    const [name, inside] = [variableBefore(code, index), index + call.length];
    if (callee === 'dagify') return [{ name, start: index, read: () => readDagify(code, inside) }];
    const isLiteral = /^\s*(?:x\s*=\s*)?["']/.test(code.slice(inside, inside + 200));
    return isLiteral
      ? [{ name, start: index, read: () => plainGraphsIn(contentOf(code, argumentsAt(code, inside).all[0]))[0].read() }]
      : [];
  });
}

const uncommentedOf = (text: string): string => text.replace(/^[ \t]*(?:\/\/|#).*|\/\*[^]*?\*\//gm, blanked);

function headedGraphsIn(text: string): Found[] {
  const uncommented = uncommentedOf(text);
  return [
    ...Array.from(uncommented.matchAll(headerPattern), (header) => ({
      name: header[2] ? unquoted(header[2]) : variableBefore(uncommented, header.index),
      start: header.index,
      read: () => readDot(text, header),
    })),
    ...Array.from(
      uncommented.matchAll(/\bgraph\s*\[(?=\s*[A-Za-z_]\w*(?:\s*[["]|\s+[-\w]))/g),
      ({ 0: opening, index }) => ({
        name: variableBefore(uncommented, index),
        start: index,
        read: () => readGml(text, index + opening.length),
      }),
    ),
  ].sort((a, b) => a.start - b.start);
}

/** Those that start with a header, or else the whole text as one. */
function plainGraphsIn(text: string): Found[] {
  const found = headedGraphsIn(text);
  return found.length > 0 ? found : [{ start: 0, read: () => readHeadless(text, uncommentedOf(text)) }];
}

function readHeadless(text: string, uncommented: string): ForeignGraph {
  if (isOldDagitty(uncommented)) return readOldDagitty(uncommented);
  const [, lead = '', word] = groupsIn(/^(\s*(?:strict\s+)?)(\p{L}+)(?:\s+(?:\w+|"[^"]*"))?\s*\{/u.exec(uncommented));
  if (word === undefined || word === 'subgraph') return readDot(text);
  const meant = closest(word.toLowerCase(), graphKinds);
  throw new GraphTextError(
    `'${word}' is not a kind of graph. ${meant ? `Did you mean '${meant}'?` : "Start with 'dag' or 'digraph'."}`,
    {
      start: lead.length,
      end: lead.length + word.length,
    },
  );
}

/** There is at least one, though reading it may fail. */
export function graphsIn(written: string): Found[] {
  const text = written.replace(/\r(?!\n)/g, '\n');
  const isR = /\b(?:dagitty|dagify)\s*\(/.test(text);
  const code = isR ? withoutComments(text) : text;
  const calls = isR ? callsIn(code) : [];
  if (!isR) return plainGraphsIn(text);
  // A graph may also be in a string of its own, which a call is given later.
  const ends = calls.map(
    ({ start }) => attempt(() => argumentsAt(code, code.indexOf('(', start) + 1).end) ?? code.length,
  );
  const strings = stringsIn(code);
  const apart = headedGraphsIn(code)
    .filter(({ start }) => !calls.some((call, i) => call.start <= start && start < ends[i]))
    .map((own) => {
      const around = strings.find(({ start, end }) => start < own.start && own.start < end);
      // One that code pastes together from several strings then lacks its end, and is refused.
      return around ? { ...own, read: () => plainGraphsIn(contentOf(code, around))[0].read() } : own;
    });
  const found =
    calls.length + apart.length > 0 ? [...calls, ...apart].sort((a, b) => a.start - b.start) : plainGraphsIn(text);
  return found.map((own, i) => ({
    ...own,
    read() {
      const graph = own.read();
      // A variable that is given another graph no longer names this one.
      const end = found.slice(i + 1).find(({ name }) => name === own.name)?.start ?? code.length;
      const isSole = found.length === 1 && calls.length === 0;
      applySetters(graph, code, { start: own.start, end }, (variable) =>
        isSole || variable === own.name ? 'this' : found.some(({ name }) => name === variable) ? 'other' : 'unknown',
      );
      applySteps(graph, code, { start: own.start, end: found.at(i + 1)?.start ?? code.length });
      return graph;
    },
  }));
}
