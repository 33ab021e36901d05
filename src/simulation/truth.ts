import { variablesIn, type Expression } from '../model/expression.js';
import type { Average, Model } from '../model/model.js';
import { deriveSeed } from '../stats/seeds.js';
import { compileExpression, type Value } from './evaluate.js';
import { inputsOf } from './order.js';
import { simulate, type Columns, type Simulation } from './simulate.js';

/** A value for each treatment, from the one that the unit in fact has. */
export type Intervention = ReadonlyMap<string, (factual: Value) => Value>;

export interface TruthQuery {
  outcome: string;
  /** The outcome as a number. */
  score(value: Value): number;
  treated: Intervention;
  /** Without it the answer is a mean outcome, not a difference. */
  control?: Intervention;
  population: Average;
  /** The covariates of the propensity that defines the overlap population. */
  adjust: string[];
  where?: Expression;
}

export interface TrueValue {
  value: number;
  /** Its Monte Carlo standard error. */
  error: number;
  /** Of a difference: the mean outcome under the control. */
  control?: number;
}

const unitsAtOnce = 20_000;
/** Drawing stops when the error is this share of the outcome's spread, or else at this many values. */
const enough = { precision: 5e-4, values: 3e6 };

/**
 * An estimand's value in the whole population, from units that meet each intervention with the same noise. It is
 * undefined for an empty population, and for an overlap population whose propensity the equations do not give.
 */
export function trueValue(model: Model, query: TruthQuery, mostValues = enough.values): TrueValue | undefined {
  const { outcome, treated, control, where } = query;
  const selectors = where ? variablesIn(where) : [];
  const names = inputsOf(model, [outcome, ...treated.keys(), ...selectors]);
  const redrawn = query.population === 'ato' ? redrawable(model, query, selectors) : new Set<string>();
  if (!redrawn) return undefined;
  const unaffected = [...names].filter((name) => ![...inputsOf(model, [name])].some((input) => treated.has(input)));

  const sums = { units: 0, effect: 0, square: 0, outcome: 0, outcomeSquare: 0 };
  let truth: TrueValue | undefined;
  let origin: { effect: number; outcome: number } | undefined;
  for (let first = 0; first === 0 || first * names.size < mostValues; first += unitsAtOnce) {
    const simulation = { seed: deriveSeed(0, 'truth'), first, rows: unitsAtOnce };
    const factual = simulate(model, names, simulation);
    const shared: Columns = new Map(unaffected.map((name) => [name, factual.get(name) ?? []]));
    const outcomesUnder = (intervention: Intervention): Value[] => {
      const set = new Map(
        Array.from(intervention, ([name, choose]) => [name, (row: number) => choose(factual.get(name)?.[row] ?? NaN)]),
      );
      return simulate(model, [outcome], { ...simulation, set }, shared).get(outcome) ?? [];
    };
    const [under, baseline] = [outcomesUnder(treated), control && outcomesUnder(control)];
    const belongs = membership(model, query, factual, { ...simulation, redrawn });
    for (let row = 0; row < unitsAtOnce; row++) {
      if (!belongs(row)) continue;
      const own = query.score(under[row]);
      const effect = own - (baseline ? query.score(baseline[row]) : 0);
      // Sums about the first unit keep their digits when the mean is far from 0.
      origin ??= { effect, outcome: own };
      sums.units++;
      sums.effect += effect - origin.effect;
      sums.square += (effect - origin.effect) ** 2;
      sums.outcome += own - origin.outcome;
      sums.outcomeSquare += (own - origin.outcome) ** 2;
    }
    if (!origin) continue;
    const spread = (sum: number, square: number): number =>
      Math.sqrt(Math.max(square / sums.units - (sum / sums.units) ** 2, 0));
    truth = {
      value: origin.effect + sums.effect / sums.units,
      error: spread(sums.effect, sums.square) / Math.sqrt(sums.units),
      ...(control && { control: origin.outcome - origin.effect + (sums.outcome - sums.effect) / sums.units }),
    };
    if (sums.units >= 5000 && truth.error <= enough.precision * spread(sums.outcome, sums.outcomeSquare)) break;
  }
  return truth;
}

/** The noise to draw again for a second treatment with the same covariates. None of it may be a cause of those. */
function redrawable(model: Model, { treated, adjust }: TruthQuery, selectors: string[]): Set<string> | undefined {
  const held = inputsOf(model, [...adjust, ...selectors]);
  const free = [...inputsOf(model, treated.keys(), new Set(adjust))].filter((name) => !adjust.includes(name));
  return free.some((name) => held.has(name)) ? undefined : new Set(free);
}

function membership(
  model: Model,
  { population, treated, control, where }: TruthQuery,
  factual: Columns,
  again: Simulation,
): (row: number) => boolean {
  const isSelected = where ? compileExpression(where, (name) => (row) => factual.get(name)?.[row] ?? NaN) : () => 1;
  const isAt = (intervention: Intervention | undefined, columns: Columns, row: number): boolean =>
    [...(intervention ?? [])].every(([name, choose]) => {
      const own = columns.get(name)?.[row] ?? NaN;
      return choose(own) === own;
    });
  // A unit is treated in one draw and a control in the other with probability e(1 − e).
  const second = population === 'ato' ? simulate(model, treated.keys(), again) : factual;
  return (row) =>
    isSelected(row) === 1 &&
    (population === 'ate' || population === 'atc' || isAt(treated, factual, row)) &&
    (population === 'ate' || population === 'att' || isAt(control, second, row));
}
