// dagitty's text is a dialect of DOT, so one reader serves both.
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';
import { emptyGraph, type Attributes, type ForeignGraph } from './foreign.js';
import { GraphTextError, tokenAt, type Token } from './tokens.js';

export const graphKinds = ['dag', 'pdag', 'mag', 'pag', 'digraph', 'graph'];

/** Its groups are the kind and the title. */
export const headerPattern = new RegExp(
  String.raw`(?:\bstrict\s+)?\b(${graphKinds.join('|')})\b\s*("(?:\\.|[^"\\])*"|[\p{L}\p{N}_.]*)\s*\{`,
  'giu',
);

/** The graph after a header. Without one, bare edges are a graph too. */
export function readDot(text: string, header?: RegExpExecArray): ForeignGraph {
  const reader = new Reader(text, header ? header.index + header[0].length : 0);
  reader.statements(header !== undefined, { node: new Map(), edge: new Map() }, 0);
  const [{ graph }, kind] = [reader, header?.[1].toLowerCase() ?? 'dag'];
  // Graphviz draws y upwards, and ends a position that it must keep with a mark.
  for (const attributes of kind.endsWith('graph') ? graph.nodes.values() : []) {
    const [x, y] = (attributes.get('pos') ?? '').split(',').map(parseFloat);
    if (Number.isFinite(x + y)) attributes.set('pos', `${x},${-y}`);
  }
  return { ...graph, kind, title: header?.[2] ? tokenAt(header[2], 0).text : undefined };
}

type Defaults = Record<'node' | 'edge', Attributes>;

class Reader {
  readonly graph = emptyGraph('dag');
  private next: Token;

  constructor(
    private readonly text: string,
    offset: number,
  ) {
    this.next = tokenAt(text, offset);
  }

  /** Reads up to a closing brace, or to the end, and gives the nodes on the way. The brace is left unread. */
  statements(inBraces: boolean, inherited: Defaults, depth: number): string[] {
    if (depth > limits.expressionDepth) this.fail(`Braces may nest ${limits.expressionDepth} deep.`);
    const defaults = { node: new Map(inherited.node), edge: new Map(inherited.edge) };
    const nodes = new Set<string>();
    while (inBraces ? !this.isAt('}') : this.next.kind !== 'end') {
      if (this.next.kind === 'end') this.fail("The text ends before the graph's closing '}'.");
      if (!this.skip(';') && !this.skip(',')) for (const node of this.statement(defaults, depth)) nodes.add(node);
    }
    return [...nodes];
  }

  private statement(defaults: Defaults, depth: number): string[] {
    const { text, kind, isQuoted, span } = this.next;
    const after = kind === 'name' ? tokenAt(this.text, span.end).text : '';
    if (after === '=') {
      this.attribute(this.graph.attributes);
      return [];
    }
    const target =
      after === '[' && !isQuoted
        ? new Map([['graph', this.graph.attributes], ...Object.entries(defaults)]).get(text.toLowerCase())
        : undefined;
    if (target) {
      this.take();
      this.attributeLists(target);
      return [];
    }
    const groups = [this.group(defaults, depth)];
    const marks: string[] = [];
    const own = this.attributeLists(new Map());
    for (const node of groups[0]) own.forEach((value, key) => this.graph.nodes.get(node)?.set(key, value));
    while (this.next.kind === 'edge') {
      marks.push(this.take().text);
      groups.push(this.group(defaults, depth));
    }
    const attributes = this.attributeLists(new Map(defaults.edge));
    marks.forEach((mark, i) => {
      if (this.graph.edges.length + groups[i].length * groups[i + 1].length > limits.edges)
        this.fail(`A model may have ${whole(limits.edges)} edges.`);
      for (const from of groups[i])
        for (const to of groups[i + 1]) this.graph.edges.push({ from, to, mark, attributes });
    });
    return groups.flat();
  }

  private group(defaults: Defaults, depth: number): string[] {
    if (this.next.text.toLowerCase() === 'subgraph' && !this.next.isQuoted) {
      this.take();
      if (this.next.kind === 'name') this.take();
    }
    if (this.skip('{')) {
      const nodes = this.statements(true, defaults, depth + 1);
      this.take();
      return nodes;
    }
    const name = this.name('a name');
    // A port only says where an arrow is drawn to.
    while (this.skip(':')) this.name('a port');
    if (!this.graph.nodes.has(name)) this.graph.nodes.set(name, new Map(defaults.node));
    return [name];
  }

  private attributeLists(attributes: Attributes): Attributes {
    while (this.skip('[')) {
      while (!this.skip(']')) if (!this.skip(',') && !this.skip(';')) this.attribute(attributes);
    }
    return attributes;
  }

  private attribute(attributes: Attributes): void {
    const key = this.name("an attribute or ']'").toLowerCase();
    attributes.set(key, this.skip('=') ? this.name('a value') : 'true');
  }

  private name(wanted: string): string {
    if (this.next.kind !== 'name')
      this.fail(
        `Expected ${wanted}, but found ${this.next.kind === 'end' ? 'the end of the text' : `'${this.next.text}'`}.`,
      );
    return this.take().text;
  }

  private isAt(mark: string): boolean {
    return this.next.kind === 'mark' && this.next.text === mark;
  }

  private skip(mark: string): boolean {
    const isThere = this.isAt(mark);
    if (isThere) this.take();
    return isThere;
  }

  private take(): Token {
    const taken = this.next;
    this.next = tokenAt(this.text, taken.span.end);
    return taken;
  }

  private fail(message: string): never {
    throw new GraphTextError(message, this.next.span);
  }
}
