import type { Frame } from '../../cohort/frame.js';
import { spreadOfOutcome } from '../../cohort/measure.js';
import type { Random } from '../../stats/random.js';
import type { RunContext } from '../../tasks/context.js';
import type { Checked } from '../kind-contract.js';
import { assignmentOf, reassigned, type Assignment } from './assignment.js';
import type { ArmCohort } from './cohort.js';
import { selectedPropensityScores } from './model-selection.js';

export { sensitivityOf } from './sensitivity/analysis.js';

export async function placeboFor(cohort: ArmCohort, context: RunContext): Promise<Assignment> {
  return assignmentOf(cohort, await selectedPropensityScores(cohort.sample, context));
}

export function withPlacebo(frame: Frame, assignment: Assignment, random: Random): Frame {
  return reassigned(frame, assignment, random).frame;
}

export function effectsIn({ sample }: ArmCohort, { value }: Checked['result']): Float64Array | undefined {
  return sample.outcomeType === 'binary' ? undefined : sample.treated.map((arm) => value * arm);
}

export function standardEffectIn({ sample }: ArmCohort): number {
  return spreadOfOutcome(sample);
}
