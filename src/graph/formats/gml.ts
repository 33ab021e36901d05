// The Graph Modelling Language, as NetworkX, DoWhy, igraph and yEd write it.
import { limits } from '../../model/limits.js';
import { addEdge, attributesOf, emptyGraph, type ForeignGraph } from './foreign.js';
import { GraphTextError, groupsIn } from './tokens.js';

interface Entry {
  key: string;
  value: string | Entry[];
  start: number;
}

const entities: Partial<Record<string, string>> = { amp: '&', quot: '"', lt: '<', gt: '>', apos: "'" };

const unescaped = (text: string): string =>
  text.replace(/&(#x?[\da-f]{1,6}|\w+);/gi, (whole, code: string) => {
    const point = code.startsWith('#') ? Number(`0${code.slice(1)}`) : NaN;
    return point <= 0x10ffff ? String.fromCodePoint(point) : (entities[code] ?? whole);
  });

function fail(message: string, start: number): never {
  throw new GraphTextError(message, { start, end: start + 1 });
}

/** The pairs of keys and values after an opening bracket, and the offset past the closing one. */
function listAt(text: string, offset: number, depth = 0): { entries: Entry[]; end: number } {
  if (depth > limits.expressionDepth) fail(`Brackets may nest ${limits.expressionDepth} deep.`, offset);
  const pair = /((?:\s|#.*)*)(?:(\])|([A-Za-z_][\w.]*)\s*(?:(\[)|"([^"]*)"|([^\s[\]"]+)))?/y;
  const entries: Entry[] = [];
  for (let position = offset; ;) {
    pair.lastIndex = position;
    const [, space = '', closing, key, opening, quoted, plain] = groupsIn(pair.exec(text));
    const start = position + space.length;
    position = pair.lastIndex;
    if (closing) return { entries, end: position };
    if (key === undefined)
      fail(
        start < text.length
          ? 'Expected a key and its value, as in id 1.'
          : "The text ends before the graph's closing ']'.",
        start,
      );
    const inner = opening ? listAt(text, position, depth + 1) : undefined;
    entries.push({ key: key.toLowerCase(), value: inner?.entries ?? plain ?? unescaped(quoted ?? ''), start });
    position = inner?.end ?? position;
  }
}

function valueIn(entries: Entry['value'] | undefined, key: string): string | undefined {
  const value = Array.isArray(entries) ? entries.find((own) => own.key === key)?.value : undefined;
  return typeof value === 'string' ? value : undefined;
}

/** `offset` is just past the bracket after `graph`. */
export function readGml(text: string, offset: number): ForeignGraph {
  const { entries } = listAt(text, offset);
  const graph = { ...emptyGraph('gml'), title: valueIn(entries, 'name') };
  const nodes = entries.flatMap(({ key, value, start }) =>
    key === 'node' && Array.isArray(value)
      ? {
          value,
          id: valueIn(value, 'id') ?? fail('This node has no id.', start),
          label: valueIn(value, 'label') ?? valueIn(value, 'name'),
        }
      : [],
  );
  const names = new Map<string, string>();
  for (const { value, id, label } of nodes) {
    // An id that is a number only counts the nodes, and the label is then the name.
    const name = label && /^n?\d+$/.test(id) && !graph.nodes.has(label) ? label : id;
    names.set(id, name);
    const attributes = attributesOf(graph, name);
    for (const { key, value: own } of value)
      if (typeof own === 'string' && key !== 'id' && key !== 'name') attributes.set(key, own);
    const graphics = value.find(({ key }) => key === 'graphics')?.value;
    const position = ['x', 'y'].flatMap((axis) => valueIn(graphics, axis) ?? []);
    if (position.length === 2) attributes.set('pos', position.join());
  }
  const directed = valueIn(entries, 'directed');
  for (const { value, start } of entries.filter(({ key }) => key === 'edge')) {
    const [from, to] = ['source', 'target'].map((end) => {
      const id = valueIn(value, end) ?? fail(`This edge has no ${end}.`, start);
      return names.get(id) ?? fail(`The ${end} of this edge is ${id}, which is the id of no node.`, start);
    });
    addEdge(graph, from, directed === '0' ? '--' : '->', to);
  }
  if (directed === undefined && graph.edges.length > 0)
    graph.notes.push(
      'The graph does not say that it is directed. Each edge is taken to run from its source to its target.',
    );
  return graph;
}
