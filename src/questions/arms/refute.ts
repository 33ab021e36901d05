import type { Copy } from '../../cohort/copies.js';
import { spreadOfOutcome } from '../../cohort/measure.js';
import { Random } from '../../stats/random.js';
import type { RunContext } from '../../tasks/context.js';
import type { Checked } from '../kind-contract.js';
import { assignmentOf, reassigned, type Assignment } from './assignment.js';
import type { ArmCohort } from './cohort.js';
import { plainestPropensity } from './fitted-models.js';

export { sensitivityOf } from './sensitivity/analysis.js';

export async function placeboFor(cohort: ArmCohort, context: RunContext): Promise<Assignment> {
  return assignmentOf(cohort, await plainestPropensity(cohort.sample, context));
}

export function withPlacebo(copy: Copy, assignment: Assignment, random: Random): Copy {
  return reassigned(copy, assignment, random).copy;
}

export function effectsIn({ sample }: ArmCohort, { value }: Checked['result']): Float64Array | undefined {
  return sample.outcomeType === 'binary' ? undefined : sample.treated.map((arm) => value * arm);
}

export function standardEffectIn({ sample }: ArmCohort): number {
  return spreadOfOutcome(sample);
}
