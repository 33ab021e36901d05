// What the equations say of average curves, and of each unit's own.
import type { DoseSample } from '../../data/sample.js';
import type { Combination } from '../../estimators/doses/curves.js';
import type { Question } from '../../model/analysis.js';
import { valuesOf, type Estimate, type Model, type Preference } from '../../model/model.js';
import type { Value } from '../../simulation/evaluate.js';
import { Population } from '../../simulation/population.js';
import type { Columns } from '../../simulation/simulate.js';
import type { Intervention, TrueValue } from '../../simulation/truth.js';
import type { Matrix } from '../../stats/matrix.js';
import { deriveSeed } from '../../stats/seeds.js';
import { indicesWhere, mean, pick, sumOver } from '../../stats/vector.js';
import type { DrawnData } from '../kind-contract.js';
import { indexOfBest } from './best.js';
import type { DoseCohort } from './cohort.js';
import type { Point } from './targets.js';

/** A unit's curve is the mean of this many draws of its outcome's noise, twice over. */
const draws = 25;
export const mostUnits = 150;

export class CurveTruth {
  private readonly treatments: string[];
  private readonly population: Population;
  private readonly averages = new Map<string, TrueValue | undefined>();
  private readonly remembered = new Map<string, Float64Array>();

  /** `rows` places the sample's rows in `simulated`. */
  constructor(
    model: Model,
    estimate: Estimate,
    private readonly sample: DoseSample,
    private readonly rows: Int32Array,
    private readonly simulated: Columns,
  ) {
    this.treatments = valuesOf(estimate.treatments);
    this.population = new Population(model, estimate, sample, (name, index) => this.valueAt(name, index));
  }

  /** Why some true values are not given. */
  get notes(): string[] {
    return this.population.notes;
  }

  /** With its Monte Carlo error. */
  average(combination: Combination): TrueValue | undefined {
    const key = JSON.stringify(combination);
    if (!this.averages.has(key))
      this.averages.set(
        key,
        this.population.average(combination.map((point) => ({ ...point, set: this.settingOf(point) }))),
      );
    return this.averages.get(key);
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
    const halves = this.population.unlessItFails(() =>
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

  private unitMeans(units: Int32Array, point: Point, half: number): Float64Array {
    const key = `${point.level} ${point.dose} ${half}`;
    const stored = this.remembered.get(key);
    if (stored) return stored;
    const rows = units.length * draws;
    const known: Columns = new Map(
      this.population.unaffected.map((name) => [
        name,
        Array.from({ length: rows }, (_, row) => this.valueAt(name, units[Math.floor(row / draws)])),
      ]),
    );
    const outcomes = this.population.outcomesIn(
      { seed: deriveSeed(half, 'units'), rows },
      known,
      this.settingOf(point),
    );
    const means = Float64Array.from(units, (_, unit) => mean(outcomes.subarray(unit * draws, (unit + 1) * draws)));
    this.remembered.set(key, means);
    return means;
  }

  /** Levels are respelt when they are read, so the equations' own values are looked up by row. */
  private valueAt(name: string, index: number): Value {
    return this.simulated.get(name)?.[this.rows[index]] ?? NaN;
  }

  private settingOf({ level, dose }: Point): Intervention {
    const { sample, treatments } = this;
    return new Map(
      treatments.map((name, i) => {
        const value = i === treatments.length - 1 ? dose : this.valueAt(name, sample.level.indexOf(level));
        return [name, () => value];
      }),
    );
  }
}

export function truthOf(
  { estimate }: Question,
  { sample, rows }: DoseCohort,
  { model, simulated, courses }: DrawnData,
): CurveTruth | undefined {
  return courses ? undefined : new CurveTruth(model, estimate, sample, rows, simulated);
}
