// What the equations say of average curves, and of each unit's own.
import type { DoseSample } from '../../data/sample.js';
import type { Combination } from '../../estimators/dose/curves.js';
import { inputsOf } from '../../model/equations/order.js';
import { simulate, SimulationError, type Columns, type World } from '../../model/equations/simulate.js';
import { compileExpression, type Value } from '../../model/evaluate.js';
import { variablesIn } from '../../model/expression.js';
import { valuesOf, type Estimate, type Model, type Preference } from '../../model/model.js';
import { deriveSeed } from '../../model/seeds.js';
import type { Matrix } from '../../stats/matrix.js';
import { indicesWhere, mean, pick, sumOver, variance } from '../../stats/vector.js';
import { indexOfBest } from './best.js';
import type { Point } from './targets.js';

const population = 20_000;
/** A unit's curve is the mean of this many draws of its outcome's noise, twice over. */
const draws = 25;
export const mostUnits = 150;

export class CurveTruth {
  private readonly treatments: string[];
  /** What the outcome depends on, and no treatment affects. */
  private readonly unaffected: string[];
  private everyone?: { world: World; known: Columns; selected: Int32Array };
  /** Why some true values are not given. */
  readonly notes: string[] = [];
  private readonly remembered = new Map<string, Float64Array>();

  /** `rows` places the sample's rows in `simulated`. */
  constructor(
    private readonly model: Model,
    private readonly estimate: Estimate,
    private readonly sample: DoseSample,
    private readonly rows: Int32Array,
    private readonly simulated: Columns,
  ) {
    this.treatments = valuesOf(estimate.treatments);
    const { outcome } = estimate;
    this.unaffected = [...inputsOf(model, [outcome.value])].filter(
      (name) => name !== outcome.value && !this.treatments.some((treatment) => inputsOf(model, [name]).has(treatment)),
    );
  }

  /** With its Monte Carlo error. */
  average(combination: Combination): { value: number; error: number } | undefined {
    return this.unlessItFails(() => {
      const { world, known, selected } = (this.everyone ??= this.drawEveryone());
      if (selected.length < 100) return undefined;
      const total = new Float64Array(selected.length);
      for (const point of combination)
        pick(this.outcomesAt(point, world, known), selected).forEach((value, i) => (total[i] += point.weight * value));
      return { value: mean(total), error: Math.sqrt(variance(total) / total.length) };
    });
  }

  /**
   * √MISE, and the roots of the dose policy error and the policy error (Schwab et al., 2020), over `choices`.
   * `predicted` has a row for each of `units`. Products of two independent draws of the truth cancel its noise.
   */
  errors(
    units: Int32Array,
    choices: Point[],
    predicted: Matrix,
    prefer: Preference,
  ): Record<string, number> | undefined {
    const halves = this.unlessItFails(() =>
      [0, 1].map((half) => choices.map((point) => this.unitMeans(units, point, half))),
    );
    if (!halves) return undefined;
    const levels = [...new Set(choices.map(({ level }) => level))].map((code) =>
      indicesWhere(choices.length, (j) => choices[j].level === code),
    );
    const overUnits = (termAt: (unit: number) => number): number =>
      Math.sqrt(Math.max(sumOver(units.length, termAt) / units.length, 0));
    const regret = (unit: number, among: Int32Array): number => {
      const truth = Float64Array.from(among, (j) => (halves[0][j][unit] + halves[1][j][unit]) / 2);
      return (truth[indexOfBest(truth, prefer)] - truth[indexOfBest(pick(predicted.row(unit), among), prefer)]) ** 2;
    };
    const squaredError = (unit: number, j: number): number =>
      (predicted.row(unit)[j] - halves[0][j][unit]) * (predicted.row(unit)[j] - halves[1][j][unit]);
    return {
      rootMise: overUnits((unit) => mean(levels.map((among) => mean(Array.from(among, (j) => squaredError(unit, j)))))),
      rootDosePolicyError: overUnits((unit) => mean(levels.map((among) => regret(unit, among)))),
      rootPolicyError: overUnits((unit) => regret(unit, indicesWhere(choices.length))),
    };
  }

  private unlessItFails<Answer>(compute: () => Answer): Answer | undefined {
    try {
      return compute();
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      this.notes[0] ??= `Some true values are not given, because an equation fails for some units. ${error.message}`;
      return undefined;
    }
  }

  private drawEveryone(): NonNullable<CurveTruth['everyone']> {
    const { where } = this.estimate;
    const world = { seed: deriveSeed(0, 'truth'), rows: population };
    const factual = simulate(this.model, [...this.unaffected, ...(where ? variablesIn(where.value) : [])], world);
    const isSelected = where
      ? compileExpression(where.value, (name) => (row) => factual.get(name)?.[row] ?? NaN)
      : () => 1;
    return {
      world,
      known: new Map(this.unaffected.map((name) => [name, factual.get(name) ?? []])),
      selected: indicesWhere(population, (row) => isSelected(row) === 1),
    };
  }

  private unitMeans(units: Int32Array, point: Point, half: number): Float64Array {
    const key = `${point.level} ${point.dose} ${half}`;
    const stored = this.remembered.get(key);
    if (stored) return stored;
    const rows = units.length * draws;
    const known: Columns = new Map(
      this.unaffected.map((name) => [
        name,
        Array.from({ length: rows }, (_, row) => this.valueAt(name, units[Math.floor(row / draws)])),
      ]),
    );
    const outcomes = this.outcomesAt(point, { seed: deriveSeed(half, 'units'), rows }, known);
    const means = Float64Array.from(units, (_, unit) => mean(outcomes.subarray(unit * draws, (unit + 1) * draws)));
    this.remembered.set(key, means);
    return means;
  }

  /** Levels are respelt when they are read, so the equations' own values are looked up by row. */
  private valueAt(name: string, index: number): Value {
    return this.simulated.get(name)?.[this.rows[index]] ?? NaN;
  }

  private outcomesAt({ level, dose }: Point, world: World, known: Columns): Float64Array {
    const { sample, treatments } = this;
    const outcome = this.estimate.outcome.value;
    const values = treatments.map((name, i) =>
      i === treatments.length - 1 ? dose : this.valueAt(name, sample.level.indexOf(level)),
    );
    const set = new Map(treatments.map((name, i) => [name, () => values[i]]));
    const event = this.valueAt(outcome, sample.outcome.indexOf(1));
    return Float64Array.from(simulate(this.model, [outcome], { ...world, set }, known).get(outcome) ?? [], (value) =>
      Number(sample.outcomeType === 'binary' ? value === event : value),
    );
  }
}
