// What the equations say of interventions on a cohort's treatments.
import { columnsIn } from '../../data/system.js';
import { acted, type Intervention, type Weighted } from '../../estimators/interventions.js';
import type { Question } from '../../model/analysis.js';
import type { Estimate, Model } from '../../model/model.js';
import type { Value } from '../../simulation/evaluate.js';
import { Population } from '../../simulation/population.js';
import type { Columns } from '../../simulation/simulate.js';
import type { Intervention as Setting, TrueValue } from '../../simulation/truth.js';
import { pick } from '../../stats/vector.js';
import type { DrawnData } from '../kind-contract.js';
import type { SystemCohort } from './cohort.js';

export class InterventionTruth {
  private readonly population: Population;

  /** `simulated` was drawn with `seed`. */
  constructor(
    model: Model,
    estimate: Estimate,
    private readonly cohort: SystemCohort,
    private readonly simulated: Columns,
    private readonly seed: number,
  ) {
    this.population = new Population(model, estimate, cohort.sample, (name, index) => this.valueAt(name, index));
  }

  get notes(): string[] {
    return this.population.notes;
  }

  /** In the whole population. */
  outcomes(at: number): Float64Array | undefined {
    return this.population.outcomesUnder(this.settingOf(this.cohort.interventions[at]));
  }

  average(combination: Weighted): TrueValue | undefined {
    return this.population.average(
      combination.map(({ at, weight }) => ({ weight, set: this.settingOf(this.cohort.interventions[at]) })),
    );
  }

  /** Of the sample's own rows, each with the noise that it had. */
  counterfactuals(at: number): Float64Array | undefined {
    const { population, simulated, seed, cohort } = this;
    const simulation = { seed, rows: cohort.rows[cohort.rows.length - 1] + 1 };
    return population.unlessItFails(() =>
      pick(population.outcomesIn(simulation, simulated, this.settingOf(cohort.interventions[at])), cohort.rows),
    );
  }

  private valueAt(name: string, index: number): Value {
    return this.simulated.get(name)?.[this.cohort.rows[index]] ?? NaN;
  }

  private settingOf(intervention: Intervention): Setting {
    const { system } = this.cohort.sample;
    return new Map(
      system.treatments.map((name, i): [string, (own: Value) => Value] => {
        const [{ levels, values }] = columnsIn(system, [name]);
        const level = levels && this.valueAt(name, values.indexOf(acted(intervention[i], NaN)));
        return [name, (own) => level ?? acted(intervention[i], Number(own))];
      }),
    );
  }
}

export function truthOf(
  { estimate }: Question,
  cohort: SystemCohort,
  { model, simulated, courses, seed }: DrawnData,
): InterventionTruth | undefined {
  return courses ? undefined : new InterventionTruth(model, estimate, cohort, simulated, seed);
}
