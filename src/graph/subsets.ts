import type { Formula } from '../model/formula.js';
import { union, without, type Node } from './dag.js';
import type { Effect } from './id.js';
import { dSeparated } from './separation.js';

/** Whether each probability of a formula is the same in the rows that `given` selects, so that no others are needed. */
export function holdsInSelectedRows({ dag, given }: Effect, formula: Formula<Node>): boolean {
  const holds = (pieces: Formula<Node>): boolean =>
    pieces.every((piece) => {
      if (piece.kind === 'ratio') return holds([...piece.top, ...piece.bottom]);
      if (piece.kind === 'sum') return !piece.over.some((node) => given.has(node)) && holds(piece.body);
      const held = union(piece.given);
      return !piece.of.some((node) => given.has(node)) && dSeparated(dag, union(piece.of), without(given, held), held);
    });
  return given.size === 0 || holds(formula);
}
