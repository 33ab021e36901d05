// dagitty's text is a dialect of DOT, so one reader serves both.
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';
import { GraphTextError, tokenAt, type Token } from './tokens.js';

/** An attribute without a value, such as dagitty's `latent`, is "true". */
export type Attributes = Map<string, string>;

export interface ForeignGraph {
  /** `dag`, `digraph`, `pag`, … */
  kind: string;
  title?: string;
  attributes: Attributes;
  nodes: Map<string, Attributes>;
  edges: { from: string; to: string; mark: string; attributes: Attributes }[];
}

const header = /(?:\bstrict\s+)?\b(dag|pdag|mag|pag|digraph|graph)\b\s*("(?:\\.|[^"\\])*"|[\p{L}\p{N}_.]*)\s*\{/iu;

/** Reads the first graph in the text, which may sit in R or Python code. Bare edges are a graph too. */
export function readGraph(text: string): ForeignGraph {
  const uncommented = text.replace(/^[ \t]*(?:\/\/|#).*|\/\*[^]*?\*\//gm, (comment) => ' '.repeat(comment.length));
  const found = header.exec(uncommented);
  const reader = new Reader(text, found ? found.index + found[0].length : 0);
  reader.statements(found !== null, { node: new Map(), edge: new Map() }, 0);
  const { graph } = reader;
  if (graph.nodes.size === 0)
    throw new GraphTextError('There is no graph here. It should look like: dag { x -> y }', { start: 0, end: 0 });
  return {
    ...graph,
    kind: found?.[1].toLowerCase() ?? 'dag',
    title: found?.[2] ? tokenAt(found[2], 0).text : undefined,
  };
}

type Defaults = Record<'node' | 'edge', Attributes>;

class Reader {
  readonly graph: Omit<ForeignGraph, 'kind'> = { attributes: new Map(), nodes: new Map(), edges: [] };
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
