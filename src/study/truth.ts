import type { Question } from '../model/analysis.js';
import { averageOf, valuesOf, type Model } from '../model/model.js';
import { CurveTruth } from '../questions/doses/truth.js';
import { InterventionTruth } from '../questions/interventions/truth.js';
import type { Result } from '../questions/results.js';
import { PlanTruth } from '../questions/time/truth.js';
import { compileExpression, type Value } from '../simulation/evaluate.js';
import { SimulationError, type Columns } from '../simulation/simulate.js';
import type { Drawn } from '../simulation/table.js';
import { trueValue, type Intervention, type TruthQuery } from '../simulation/truth.js';
import type { ArmCohort, Cohort } from './cohort.js';

type TrueEffect = Pick<Result, 'truth' | 'truthError'> & { notes: string[] };

/** What the equations say of a question on simulated data, in the form that suits it. Estimators never see it. */
export interface Truths {
  ofArms?: TrueEffect;
  ofCurves?: CurveTruth;
  ofInterventions?: InterventionTruth;
  ofPlans?: PlanTruth;
}

/** `seed` is that of the simulated rows. */
export function truthsFor(
  model: Model,
  question: Question,
  cohort: Cohort,
  { simulated, courses }: Partial<Drawn>,
  seed: number,
): Truths {
  const { estimate } = question;
  if (cohort.kind === 'time') return { ofPlans: courses && new PlanTruth(cohort, courses) };
  if (!simulated || courses) return {};
  if (cohort.kind === 'binary') return { ofArms: trueEffect(model, question, cohort, simulated) };
  return cohort.kind === 'system'
    ? { ofInterventions: new InterventionTruth(model, estimate, cohort, simulated, seed) }
    : { ofCurves: new CurveTruth(model, estimate, cohort.sample, cohort.rows, simulated) };
}

function trueEffect(
  model: Model,
  { estimate, identification }: Question,
  cohort: ArmCohort,
  simulated: Columns,
): TrueEffect {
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
  const none = (reason: string): TrueEffect => ({ notes: [`The true value is not given, because ${reason}`] });
  const isSelected = query.where && compileExpression(query.where, (name) => (index) => valueAt(name, index));
  if (isSelected && rows.some((_, index) => isSelected(index) !== 1))
    return none('where spells a level otherwise than its equation does.');
  try {
    const truth = trueValue(model, query);
    return truth
      ? { truth: truth.value, truthError: truth.error, notes: [] }
      : none('the equations do not give the population of this estimand.');
  } catch (error) {
    if (error instanceof SimulationError)
      return none(`an equation fails for some units under the intervention. ${error.message}`);
    throw error;
  }
}
