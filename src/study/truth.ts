import type { Dataset } from '../cohort/dataset.js';
import type { Question } from '../model/analysis.js';
import type { Model } from '../model/model.js';
import type { Cohort, Truth } from '../questions/kind-contract.js';
import { kindNamed } from '../questions/kinds.js';

/** What the equations say of a question, if its data were drawn from them with this seed. */
export async function truthFor(
  model: Model,
  question: Question,
  { cohort, dataset: { simulated, courses } }: { cohort: Cohort; dataset: Dataset },
  seed: number,
): Promise<Truth | undefined> {
  if (!simulated) return undefined;
  const code = await kindNamed(cohort.kind).loadTruth?.();
  return code?.truthOf(question, cohort, { model, simulated, courses, seed });
}
