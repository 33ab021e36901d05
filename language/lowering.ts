import type { Reference } from 'langium';
import { edgeKey } from '../src/graph/view.js';
import { changeTo, type Code, type Finding, type Fix } from '../src/model/finding.js';
import { limits } from '../src/model/limits.js';
import type { Edge, Model } from '../src/model/model.js';
import { positionAt, removal, type Located, type Span } from '../src/model/source.js';
import { closest, listOf } from '../src/wording/phrases.js';
import { mentionOf, spanOfNode } from './cst.js';
import type * as ast from './generated/ast.js';

/** A model that is being built from syntax, and what it could not hold: anything given twice, and unknown words. */
export class Lowering {
  readonly model: Model;
  readonly findings: Finding[] = [];
  /** Every estimate statement, those left out of the model for a fault included. */
  readonly estimates: { name: string; span: Span }[] = [];
  private readonly edges = new Map<string, Edge>();

  constructor(text: string) {
    this.model = {
      text,
      variables: new Map(),
      declarations: [],
      edges: [],
      laggedEdges: [],
      equations: new Map(),
      estimates: [],
      places: new Map(),
      mentions: [],
    };
  }

  readonly mention = (reference: Reference): Located<string> => {
    const mention = mentionOf(reference);
    this.model.mentions.push(mention);
    return mention;
  };

  /** How many steps back a name reaches: 0 without a lag, or with a faulty one. */
  lagOf(lag: ast.Lag | undefined): number {
    if (!lag) return 0;
    const { number = NaN, negative } = lag.steps;
    if (Number.isInteger(number) && (number === 0 || (negative && number <= limits.lag))) return number;
    this.report(
      'type-mismatch',
      `A lag is a whole number of steps back, from -1 to -${limits.lag}, as in y[-1].`,
      spanOfNode(lag),
    );
    return 0;
  }

  /** A negative `lag` has the edge run backwards in time. */
  addEdge(edge: Edge, lag = 0): void {
    const { variables, edges, laggedEdges } = this.model;
    if (lag !== 0 && variables.has(edge.from) && variables.has(edge.to)) {
      if (lag < 0 && edge.kind === 'cause')
        this.report('type-mismatch', 'A cause cannot come after its effect. Put the lag on the cause.', edge.span);
      else laggedEdges.push(lag > 0 ? { ...edge, lag } : { ...edge, from: edge.to, to: edge.from, lag: -lag });
      return;
    }
    // `a, b <-> a, b` joins each pair; that a variable shares a cause with itself says nothing.
    if (!variables.has(edge.from) || !variables.has(edge.to) || (edge.kind === 'hidden' && edge.from === edge.to))
      return;
    const key = edgeKey(edge);
    const earlier = this.edges.get(key);
    if (earlier) {
      earlier.isAlone = false;
    } else {
      this.edges.set(key, edge);
      edges.push(edge);
    }
  }

  oneOf<Word extends string>(
    word: Located<string | undefined>,
    words: readonly Word[],
    what: string,
    estimate?: string,
  ): Word | undefined {
    const known = words.find((candidate) => candidate === word.value);
    if (known) return known;
    const { value = '', span } = word;
    this.report('syntax', `There is no ${what} '${value}'. Use ${listOf(words, 'or')}.`, span, {
      estimate,
      fixes: changeTo(span, closest(value, words)),
    });
    return undefined;
  }

  /** `whole` is what a quick fix may remove. */
  reportRepeat(
    problem: string,
    earlier: Span,
    span: Span,
    { estimate, whole }: { estimate?: string; whole?: Span } = {},
  ): void {
    const { text } = this.model;
    const fixes = whole && [{ title: 'Remove this one', edits: [removal(text, whole)] }];
    this.report(
      'duplicate-name',
      `${problem}, on line ${positionAt(text, earlier.start).line}. Keep one of the two.`,
      span,
      { estimate, fixes },
    );
  }

  report(code: Code, message: string, span: Span, more: { estimate?: string; fixes?: Fix[] } = {}): void {
    this.findings.push({ code, message, span, ...more });
  }
}
