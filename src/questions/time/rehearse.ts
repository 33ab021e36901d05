// A trajectory's interval is for all units, and each repeat's truth is for its own few. So it has no `trueValueOf`.
import type { Model } from '../../model/model.js';
import { hasTime } from '../../model/time.js';
import type { TimeCohort } from './cohort.js';

export function sizeOf({ sample: { origins }, rows }: TimeCohort, model: Model): Record<string, number> | undefined {
  const units = origins.length;
  return hasTime(model) && units > 0 ? { units, steps: Math.round(rows.length / units) } : undefined;
}
