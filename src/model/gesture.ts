// What a user can do to the drawn graph. Gestures name variables, not offsets, so they apply to whatever the text is by then.
import type { Edge, Position, Role } from './model.js';

/** `lag` is how many steps `from` comes before `to`. */
export type Arrow = Pick<Edge, 'from' | 'to' | 'kind'> & { lag?: number };

export type Gesture = {
  /** The one that is shown. */
  estimate?: string;
} & (
  | { kind: 'add'; name: string; at?: Position }
  /** Declares a column of the table, unless a variable has it already. */
  | { kind: 'add-column'; column: string; at?: Position }
  | { kind: 'remove' | 'adjust'; variable: string }
  | { kind: 'rename'; variable: string; name: string }
  | { kind: 'role'; variable: string; role: Exclude<Role, 'dose'> }
  /** `convert` makes a directed edge bidirected, and the other way round. */
  | { kind: 'link' | 'unlink' | 'reverse' | 'convert'; arrow: Arrow }
  | { kind: 'use'; adjust: string[]; instrument?: string }
  | { kind: 'place'; variable: string; lag?: number; at: Position }
  | { kind: 'tidy' }
);
