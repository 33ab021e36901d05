// A formula in the observed distribution, worked out from counts.
import type { Series } from '../../../data/series.js';
import { InputError } from '../../../model/finding.js';
import { freeIn, type Formula, type Piece } from '../../../model/formula.js';
import type { Literal } from '../../../model/model.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import { listOf } from '../../../wording/phrases.js';
import { Tape, type Traced } from './tape.js';

/** A variable as the codes of its values. */
export interface Coded {
  codes: ArrayLike<number>;
  labels: Literal[];
}

/** One code for each combination of these columns' values that occurs, in the order that they are met. */
export function codedOf(columns: Pick<Series, 'values' | 'levels'>[], rows: number): Coded {
  const known = new Map<string, number>();
  const labels: Literal[] = [];
  const codes = Int32Array.from({ length: rows }, (_, row) => {
    const key = columns.map(({ values }) => values[row]).join();
    if (!known.has(key)) {
      const parts = columns.map(({ values, levels }) => levels?.[values[row]] ?? values[row]);
      known.set(key, labels.push(parts.length === 1 ? parts[0] : parts.join(', ')) - 1);
    }
    return known.get(key) ?? 0;
  });
  return { codes, labels };
}

export interface Counted {
  value: number;
  /** What each row adds to the error. */
  contributions: Float64Array;
  /** The value is the sum of the outcomes, with these weights. */
  weights: Float64Array;
  /** The fewest rows on which a probability rests. */
  thinnest: number;
}

type Assignment = ReadonlyMap<string, number>;
/** A probability given a combination that no row has. It does no harm if it is multiplied by zero. */
type Lacking = { lacks: string };

const mostSteps = 2_000_000;

/**
 * A row counts as a share of an event and the rest of a non-event, by where its outcome lies in the outcomes' range. The
 * chance of that event obeys the same formula, so any numeric outcome has its mean worked out as if it were binary.
 */
export class Counting {
  private readonly tape = new Tape();
  private readonly tables = new Map<
    string,
    { hasOutcome: boolean; cellOf: Traced[][]; cells: Map<string, Traced[]> }
  >();
  private readonly known = new Map<Piece, { free: string[]; values: Map<string, Traced | Lacking> }>();
  private readonly conditions = new Set<Traced>();
  private readonly low: number;
  private readonly span: number;

  constructor(
    private readonly variables: ReadonlyMap<string, Coded>,
    private readonly outcomeName: string,
    private readonly outcome: Float64Array,
  ) {
    const [low, high] = [Math.min, Math.max].map((choose) => outcome.reduce((a, b) => choose(a, b)));
    // With a margin, no probability of the event is zero, so its derivative is never cut short.
    [this.low, this.span] = [low - (high - low || 1), 3 * (high - low || 1)];
  }

  /** The mean outcome with the treatments at these codes. A variable that the formula leaves free is averaged over. */
  meanUnder(formula: Formula, treatments: Assignment): Counted {
    const { tape, outcome, low, span } = this;
    const fixed = new Map([...treatments, [this.outcomeName, 1]]);
    const arbitrary = [...freeIn(formula)].filter((name) => !fixed.has(name));
    const terms = Array.from(this.extensions(fixed, arbitrary), (own) => ({
      weight: this.count(arbitrary, own),
      value: this.product(formula, own),
    })).filter(({ weight }) => weight.value > 0);
    const usable = terms.flatMap(({ weight, value }) => ('lacks' in value ? [] : { weight, value }));
    if (usable.length === 0) {
      const message = `The formula needs rows with ${(terms[0].value as Lacking).lacks}, and there are none. Merge rare levels, or narrow the rows with where.`;
      throw new InputError('positivity-separation', message);
    }
    const result = tape.ratio(
      tape.sum(usable.map(({ weight, value }) => tape.product(weight, value))),
      tape.sum(usable.map(({ weight }) => weight)),
    );
    tape.differentiate(result);
    const [contributions, weights] = [0, 1].map(() => new Float64Array(outcome.length));
    for (const { cellOf, hasOutcome } of this.tables.values()) {
      cellOf.forEach(([whole, event], row) => {
        const gain = hasOutcome ? event.slope - whole.slope : 0;
        contributions[row] += span * whole.slope + gain * (outcome[row] - low);
        weights[row] += gain;
      });
    }
    const thinnest = [...this.conditions].reduce(
      (least, { value, slope }) => (slope === 0 ? least : Math.min(least, value)),
      Infinity,
    );
    return { value: low + span * result.value, contributions, weights, thinnest };
  }

  private *extensions(assignment: Assignment, names: string[]): Generator<Assignment> {
    if (names.length === 0) {
      yield assignment;
      return;
    }
    const size = this.variables.get(names[0])?.labels.length ?? 2;
    for (let code = 0; code < size; code++)
      yield* this.extensions(new Map([...assignment, [names[0], code]]), names.slice(1));
  }

  private product(formula: Formula, assignment: Assignment): Traced | Lacking {
    let total = this.tape.number(1);
    let lacking: Lacking | undefined;
    for (const piece of formula) {
      const factor = this.piece(piece, assignment);
      if ('lacks' in factor) lacking ??= factor;
      else if (factor.value === 0) return this.tape.number(0);
      else total = this.tape.product(total, factor);
    }
    return lacking ?? total;
  }

  private piece(piece: Piece, assignment: Assignment): Traced | Lacking {
    if (this.tape.length > mostSteps)
      throw new InputError('limit', 'The formula sums over too many combinations of values. Merge levels.');
    const memory = this.known.get(piece) ?? { free: [...freeIn([piece])], values: new Map<string, Traced | Lacking>() };
    this.known.set(piece, memory);
    const key = memory.free.map((name) => assignment.get(name)).join();
    const value = memory.values.get(key) ?? this.evaluate(piece, assignment);
    memory.values.set(key, value);
    return value;
  }

  private evaluate(piece: Piece, assignment: Assignment): Traced | Lacking {
    if (piece.kind === 'sum') {
      const terms = Array.from(this.extensions(assignment, piece.over), (own) => this.product(piece.body, own));
      return terms.find((term) => 'lacks' in term) ?? this.tape.sum(terms as Traced[]);
    }
    const isRatio = piece.kind === 'ratio';
    const top = isRatio ? this.product(piece.top, assignment) : this.count([...piece.of, ...piece.given], assignment);
    const bottom = isRatio ? this.product(piece.bottom, assignment) : this.count(piece.given, assignment);
    if ('lacks' in top) return top;
    if ('lacks' in bottom) return bottom;
    if (bottom.value === 0)
      return { lacks: this.describe(isRatio ? [...freeIn(piece.bottom)] : piece.given, assignment) };
    if (!isRatio) this.conditions.add(bottom);
    return this.tape.ratio(top, bottom);
  }

  private count(names: string[], assignment: Assignment): Traced {
    const others = names.filter((name) => name !== this.outcomeName);
    const hasOutcome = others.length < names.length;
    const { cells } = this.tableOf(others, hasOutcome);
    const cell = cells.get(others.map((name) => assignment.get(name)).join());
    return cell?.[hasOutcome ? (assignment.get(this.outcomeName) ?? 0) : 0] ?? this.tape.number(0);
  }

  /** Each cell holds its rows or, with the outcome, its non-events and its events. */
  private tableOf(names: string[], hasOutcome: boolean): { cells: Map<string, Traced[]> } {
    const key = JSON.stringify([names, hasOutcome]);
    const stored = this.tables.get(key);
    if (stored) return stored;
    const columns = names.map((name) => this.variables.get(name)?.codes ?? []);
    const cells = new Map<string, Traced[]>();
    const cellOf = Array.from(this.outcome, (value, row) => {
      const place = columns.map((codes) => codes[row]).join();
      const cell = cells.get(place) ?? [this.tape.number(0), this.tape.number(0)];
      const share = hasOutcome ? (value - this.low) / this.span : 0;
      cell[0].value += 1 - share;
      cell[1].value += share;
      cells.set(place, cell);
      return cell;
    });
    this.tables.set(key, { hasOutcome, cellOf, cells });
    return { cells };
  }

  private describe(names: string[], assignment: Assignment): string {
    return listOf(
      names.flatMap((name) => {
        const label = this.variables.get(name)?.labels[assignment.get(name) ?? 0];
        return label === undefined ? [] : `${writeName(name)} = ${writeLiteral(label)}`;
      }),
    );
  }
}
