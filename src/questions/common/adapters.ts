// For the kinds that an estimator of any intervention can serve.
import type { Rows } from '../../data/sample.js';
import type { InterventionFit, SystemSample } from '../../estimators/interventions.js';

export function withSystem(sample: Rows): SystemSample {
  const { system } = sample;
  if (!system) throw new Error('The variables of a question were not gathered.');
  return { ...sample, system };
}

/** What a result repeats of a fit. */
export function answerOf(
  fit: InterventionFit,
): Omit<InterventionFit, 'estimate' | 'meanUnder' | 'outcomes' | 'stored'> {
  const answer: Partial<InterventionFit> = { ...fit };
  delete answer.estimate;
  delete answer.meanUnder;
  delete answer.outcomes;
  delete answer.stored;
  return answer;
}
