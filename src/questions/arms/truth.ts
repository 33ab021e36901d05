import type { Question } from '../../model/analysis.js';
import { averageOf, valuesOf } from '../../model/model.js';
import { compileExpression, type Value } from '../../simulation/evaluate.js';
import { SimulationError } from '../../simulation/simulate.js';
import { trueValue, type Intervention, type TrueValue, type TruthQuery } from '../../simulation/truth.js';
import type { DrawnData, Truth } from '../kind-contract.js';
import type { ArmCohort } from './cohort.js';
import { truthOn } from './scales.js';

export interface ArmsTruth extends Truth {
  effect?: TrueValue;
}

export function truthOf(
  { estimate, identification }: Question,
  cohort: ArmCohort,
  { model, simulated, courses }: DrawnData,
): ArmsTruth | undefined {
  if (courses) return undefined;
  const { sample, rows } = cohort;
  // Levels are respelt when they are read, so the equations' own values are looked up by row.
  const valueAt = (name: string, index: number): Value => simulated.get(name)?.[rows[index]] ?? NaN;
  const arm = (treated: number): Intervention =>
    new Map(
      valuesOf(estimate.treatments).map((name) => {
        const level = valueAt(name, sample.treated.indexOf(treated));
        return [name, () => level];
      }),
    );
  const outcome = estimate.outcome.value;
  const event = valueAt(outcome, sample.outcome.indexOf(1));
  const query: TruthQuery = {
    outcome,
    score: (value) => Number(sample.outcomeType === 'binary' ? value === event : value),
    treated: arm(1),
    control: arm(0),
    population: averageOf(estimate.estimand.value),
    adjust: identification.adjust,
    where: estimate.where?.value,
  };
  const none = (reason: string): ArmsTruth => ({ notes: [`The true value is not given, because ${reason}`] });
  const isSelected = query.where && compileExpression(query.where, (name) => (index) => valueAt(name, index));
  if (isSelected && rows.some((_, index) => isSelected(index) !== 1))
    return none('where spells a level otherwise than its equation does.');
  try {
    const truth = trueValue(model, query);
    if (!truth) return none('the equations do not give the population of this estimand.');
    const effect = truthOn(estimate.scale?.value ?? 'difference', truth, truth.control ?? NaN);
    return Number.isFinite(effect.value) ? { effect, notes: [] } : none('the true means have no ratio.');
  } catch (error) {
    if (error instanceof SimulationError)
      return none(`an equation fails for some units under the intervention. ${error.message}`);
    throw error;
  }
}
