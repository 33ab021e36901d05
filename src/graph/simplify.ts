import { freeIn, probability, sumOf, type Formula, type Piece } from '../model/formula.js';
import type { Dag, Node } from './dag.js';
import { dSeparated } from './separation.js';

type Probability = Piece<Node> & { kind: 'probability' };

/** Nested ratios can double a formula's length at each step. */
export class TooLong extends Error {}

const mostCharacters = 20_000;

/** Builds formulas in their simplest form, by the rules of probability and the graph's independences. */
export class Algebra {
  constructor(
    private readonly dag: Dag,
    private readonly order: Node[],
  ) {}

  conditional(node: Node, given: Node[]): Formula<Node> {
    return [this.reduced([node], given)];
  }

  sum(variables: Iterable<Node>, formula: Formula<Node>): Formula<Node> {
    const over = new Set(variables);
    let body = formula;
    // An inner sum joins this one when nothing else uses the names that it binds.
    for (const piece of formula) {
      const others = freeIn(body.filter((other) => other !== piece));
      if (over.size === 0 || piece.kind !== 'sum' || piece.over.some((node) => over.has(node) || others.has(node)))
        continue;
      for (const node of piece.over) over.add(node);
      body = body.flatMap((other) => (other === piece ? piece.body : [other]));
    }
    for (let before = Infinity; over.size < before;) {
      before = over.size;
      for (const node of this.sorted(over).reverse()) {
        const shorter = this.summedOut(node, body);
        if (!shorter) continue;
        body = shorter;
        over.delete(node);
      }
    }
    return this.nested(this.sorted(over), body);
  }

  ratio(numerator: Formula<Node>, denominator: Formula<Node>): Formula<Node> {
    const parts = (formula: Formula<Node>, side: 'top' | 'bottom'): Formula<Node> =>
      formula.flatMap((piece) => (piece.kind === 'ratio' ? piece[side] : side === 'top' ? [piece] : []));
    const top = [...parts(numerator, 'top'), ...parts(denominator, 'bottom')];
    const bottom = [...parts(denominator, 'top'), ...parts(numerator, 'bottom')].filter((piece) => {
      const same = top.findIndex((other) => JSON.stringify(other) === JSON.stringify(piece));
      return same < 0 || top.splice(same, 1).length === 0;
    });
    if (JSON.stringify([top, bottom]).length > mostCharacters) throw new TooLong();
    if (bottom.length === 0) return top;

    // P(a, b | c) / P(b | c) is P(a | b, c).
    const [whole, part] = [this.merged(top), this.merged(bottom)];
    if (whole && part?.of.every((node) => whole.of.includes(node)) && this.canCondition(part, whole.given)) {
      const rest = whole.of.filter((node) => !part.of.includes(node));
      return rest.length > 0 ? [this.reduced(rest, [...whole.given, ...part.of])] : [];
    }
    return [{ kind: 'ratio', top, bottom }];
  }

  /** The product without this variable, if its sum has a closed form. */
  private summedOut(node: Node, body: Formula<Node>): Formula<Node> | undefined {
    const using = body.filter((piece) => freeIn([piece]).has(node));
    const rest = body.filter((piece) => !using.includes(piece));
    const [only] = using;
    if (using.length === 1 && only.kind === 'ratio' && !freeIn(only.bottom).has(node)) {
      return [...rest, ...this.ratio(this.sum([node], only.top), only.bottom)];
    }
    const joint = this.merged(using);
    if (!joint?.of.includes(node)) return undefined;
    const left = this.sorted(joint.of.filter((other) => other !== node));
    return [...rest, ...left.flatMap((other, i) => this.conditional(other, [...joint.given, ...left.slice(0, i)]))];
  }

  /** The chain rule backwards: the product as one probability, if it is one. */
  private merged(pieces: Formula<Node>): Probability | undefined {
    const factors = pieces.filter((piece) => piece.kind === 'probability');
    const of = factors.flatMap((factor) => factor.of);
    if (factors.length === 0 || factors.length < pieces.length || new Set(of).size < of.length) return undefined;
    const given = [...freeIn(factors)].filter((node) => !of.includes(node));
    const known = [...given];
    for (const left = [...factors]; left.length > 0;) {
      const next = left.findIndex((factor) => this.canCondition(factor, known));
      if (next < 0) return undefined;
      known.push(...left.splice(next, 1)[0].of);
    }
    return { kind: 'probability', of, given };
  }

  /** Whether the probability stays the same when it is conditioned on all of `wider`. */
  private canCondition({ of, given }: Probability, wider: Node[]): boolean {
    const added = wider.filter((node) => !given.includes(node));
    return (
      given.every((node) => wider.includes(node)) && dSeparated(this.dag, new Set(of), new Set(added), new Set(given))
    );
  }

  /** Without the conditions that make no difference. */
  private reduced(of: Node[], conditions: Node[]): Piece<Node> {
    const given = new Set(conditions);
    for (let before = Infinity; given.size < before;) {
      before = given.size;
      for (const node of [...given]) {
        given.delete(node);
        if (!dSeparated(this.dag, new Set(of), new Set([node]), given)) given.add(node);
      }
    }
    return probability(this.sorted(of), this.sorted(given))[0];
  }

  /** Factors that use none of the variables go before the sum, and those that share none go in sums of their own. */
  private nested(over: Node[], body: Formula<Node>): Formula<Node> {
    if (over.length === 0) return body;
    const linked = new Set([over[0]]);
    const inside = new Set<Piece<Node>>();
    for (const node of linked) {
      for (const piece of body.filter((other) => freeIn([other]).has(node))) {
        inside.add(piece);
        for (const other of freeIn([piece])) if (over.includes(other)) linked.add(other);
      }
    }
    const rest = this.nested(
      over.filter((node) => !linked.has(node)),
      body.filter((piece) => !inside.has(piece)),
    );
    const ordered = [...inside].sort((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? 1 : -1));
    return [...rest, ...sumOf(this.sorted(linked), ordered)];
  }

  private sorted(nodes: Iterable<Node>): Node[] {
    return [...nodes].sort((a, b) => this.order.indexOf(a) - this.order.indexOf(b));
  }
}
