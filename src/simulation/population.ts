// Units drawn from the equations, which meet every intervention with the same noise.
import type { Rows } from '../data/sample.js';
import { variablesIn } from '../model/expression.js';
import { valuesOf, type Estimate, type Model } from '../model/model.js';
import { deriveSeed } from '../stats/seeds.js';
import { indicesWhere, mean, pick, variance } from '../stats/vector.js';
import { compileExpression, type Value } from './evaluate.js';
import { inputsOf } from './order.js';
import { simulate, SimulationError, type Columns, type Simulation } from './simulate.js';
import type { Intervention, TrueValue } from './truth.js';

const everyone: Simulation = { seed: deriveSeed(0, 'truth'), rows: 20_000 };
const fewestSelected = 100;

export class Population {
  /** What the outcome depends on, and no treatment affects. */
  readonly unaffected: string[];
  /** Why some true values are not given. */
  readonly notes: string[] = [];
  private drawn?: { factual: Columns; selected: Int32Array };

  /** `valueAt` gives the equations' own value for a row of the sample, as levels are respelt when they are read. */
  constructor(
    private readonly model: Model,
    private readonly estimate: Estimate,
    private readonly sample: Pick<Rows, 'outcome' | 'outcomeType'>,
    private readonly valueAt: (name: string, index: number) => Value,
  ) {
    const [treatments, outcome] = [valuesOf(estimate.treatments), estimate.outcome.value];
    this.unaffected = [...inputsOf(model, [outcome])].filter(
      (name) => name !== outcome && !treatments.some((treatment) => inputsOf(model, [name]).has(treatment)),
    );
  }

  /** The outcomes of the units that `where` selects. */
  outcomesUnder(set: Intervention): Float64Array | undefined {
    return this.unlessItFails(() => {
      const { factual, selected } = (this.drawn ??= this.draw());
      return selected.length < fewestSelected ? undefined : pick(this.outcomesIn(everyone, factual, set), selected);
    });
  }

  /** A weighted sum of mean outcomes, with its Monte Carlo error. */
  average(terms: { set: Intervention; weight: number }[]): TrueValue | undefined {
    let total: Float64Array | undefined;
    for (const { set, weight } of terms) {
      const sofar = total;
      total = this.outcomesUnder(set)?.map((value, unit) => (sofar?.[unit] ?? 0) + weight * value);
      if (!total) break;
    }
    return total && { value: mean(total), error: Math.sqrt(variance(total) / total.length) };
  }

  /** `factual` has what no treatment affects, and the treatments too if the intervention starts from their own values. */
  outcomesIn(simulation: Simulation, factual: Columns, intervention: Intervention): Float64Array {
    const { sample } = this;
    const outcome = this.estimate.outcome.value;
    const set = new Map(
      Array.from(intervention, ([name, choose]) => [name, (row: number) => choose(factual.get(name)?.[row] ?? NaN)]),
    );
    const known: Columns = new Map([...factual].filter(([name]) => this.unaffected.includes(name)));
    const event = this.valueAt(outcome, sample.outcome.indexOf(1));
    return Float64Array.from(
      simulate(this.model, [outcome], { ...simulation, set }, known).get(outcome) ?? [],
      (value) => Number(sample.outcomeType === 'binary' ? value === event : value),
    );
  }

  unlessItFails<Answer>(compute: () => Answer): Answer | undefined {
    try {
      return compute();
    } catch (error) {
      if (!(error instanceof SimulationError)) throw error;
      this.notes[0] ??= `Some true values are not given, because an equation fails for some units. ${error.message}`;
      return undefined;
    }
  }

  private draw(): NonNullable<Population['drawn']> {
    const { where, treatments } = this.estimate;
    const factual = simulate(
      this.model,
      [...this.unaffected, ...valuesOf(treatments), ...(where ? variablesIn(where.value) : [])],
      everyone,
    );
    const isSelected = where
      ? compileExpression(where.value, (name) => (row) => factual.get(name)?.[row] ?? NaN)
      : () => 1;
    return { factual, selected: indicesWhere(everyone.rows, (row) => isSelected(row) === 1) };
  }
}
