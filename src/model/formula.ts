import { writeName } from './names.js';

/** A factor of a formula in the observed distribution. A sum binds its variables, hiding any outer use of them. */
export type Piece<Name = string> =
  | { kind: 'probability'; of: Name[]; given: Name[] }
  | { kind: 'sum'; over: Name[]; body: Formula<Name> }
  | { kind: 'ratio'; top: Formula<Name>; bottom: Formula<Name> };

/** A product. */
export type Formula<Name = string> = Piece<Name>[];

/** P(outcome | do(treatments), given), in terms of what is observed. */
export interface EffectFormula {
  outcome: string;
  treatments: string[];
  /** What `where` selects on. A name that is not one of the model's is a condition, in its own words. */
  given: string[];
  conditions: string[];
  value: Formula;
}

export function probability<Name>(of: Name[], given: Name[] = []): Formula<Name> {
  return of.length > 0 ? [{ kind: 'probability', of, given }] : [];
}

export function sumOf<Name>(over: Name[], body: Formula<Name>): Formula<Name> {
  return over.length > 0 ? [{ kind: 'sum', over, body }] : body;
}

export function freeIn<Name>(formula: Formula<Name>): Set<Name> {
  return new Set(
    formula.flatMap((piece) => {
      if (piece.kind === 'probability') return [...piece.of, ...piece.given];
      if (piece.kind === 'ratio') return [...freeIn([...piece.top, ...piece.bottom])];
      return [...freeIn(piece.body)].filter((name) => !piece.over.includes(name));
    }),
  );
}

export function renamed<From, To>(formula: Formula<From>, rename: (name: From) => To): Formula<To> {
  return formula.map((piece) => {
    if (piece.kind === 'probability') return { ...piece, of: piece.of.map(rename), given: piece.given.map(rename) };
    if (piece.kind === 'sum') return { ...piece, over: piece.over.map(rename), body: renamed(piece.body, rename) };
    return { ...piece, top: renamed(piece.top, rename), bottom: renamed(piece.bottom, rename) };
  });
}

/** Without the conditions that fail `keep`. */
export function restricted<Name>(formula: Formula<Name>, keep: (name: Name) => boolean): Formula<Name> {
  return formula.map((piece) => {
    if (piece.kind === 'probability') return { ...piece, given: piece.given.filter(keep) };
    if (piece.kind === 'sum') return { ...piece, body: restricted(piece.body, keep) };
    return { ...piece, top: restricted(piece.top, keep), bottom: restricted(piece.bottom, keep) };
  });
}

/** How the parts of a formula are set. */
export interface Notation {
  name(text: string): string;
  subscript(text: string): string;
  bracket(text: string): string;
}

const plainText: Notation = { name: (text) => text, subscript: (text) => `_{${text}}`, bracket: (text) => `[${text}]` };

export function writeFormula(formula: EffectFormula, notation = plainText): string {
  const { outcome, treatments, given, conditions, value } = formula;
  const named = [outcome, ...treatments, ...given];
  const arbitrary = [...freeIn(value)].filter((name) => !named.includes(name));
  /** For each variable in scope, how many outer uses it hides. Each earns it a prime. */
  type Scope = ReadonlyMap<string, number>;
  const list = (names: string[], scope: Scope): string =>
    names
      .map(
        (name) => notation.name(conditions.includes(name) ? name : writeName(name)) + '′'.repeat(scope.get(name) ?? 0),
      )
      .join(', ');

  const product = (pieces: Formula, scope: Scope): string =>
    pieces
      .toSorted((a, b) => Number(a.kind !== 'probability') - Number(b.kind !== 'probability'))
      .map((piece, index) => {
        const written = write(piece, scope);
        // A sum reaches to the end of its product.
        return piece.kind === 'sum' && index < pieces.length - 1 ? notation.bracket(written) : written;
      })
      .join(' ') || '1';
  const write = (piece: Piece, scope: Scope): string => {
    if (piece.kind === 'probability')
      return `P(${[piece.of, piece.given]
        .filter(({ length }) => length > 0)
        .map((names) => list(names, scope))
        .join(' | ')})`;
    if (piece.kind === 'ratio') {
      const side = (part: Formula): string =>
        part.length === 1 && part[0].kind === 'probability'
          ? product(part, scope)
          : notation.bracket(product(part, scope));
      return `${side(piece.top)} / ${side(piece.bottom)}`;
    }
    const inner = new Map([
      ...scope,
      ...piece.over.map((name): [string, number] => [name, (scope.get(name) ?? -1) + 1]),
    ]);
    return `Σ${notation.subscript(list(piece.over, inner))} ${product(piece.body, inner)}`;
  };

  const scope = new Map([...named, ...arbitrary].map((name) => [name, 0]));
  const target = `P(${list([outcome], scope)} | ${[`do(${list(treatments, scope)})`, list(given, scope)].filter(Boolean).join(', ')})`;
  return `${target} = ${product(value, scope)}${arbitrary.length > 0 ? `, at any value of ${list(arbitrary, scope)}` : ''}`;
}
