import { diagnosticsOf } from '../model/diagnostic.js';
import { UsageError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import { whole } from '../wording/phrases.js';
import type { RunOptions } from './options.js';
import type { RehearsalReport } from './reports.js';
import { prepare } from './request.js';

export interface RehearseOptions extends RunOptions {
  /** How many data sets: 100 by default. */
  repeats?: number;
}

/** Runs a model's estimators many times against a known truth. The last rehearsal of each is kept for its report. */
export async function rehearse(path: string, options: RehearseOptions = {}): Promise<RehearsalReport> {
  const { repeats } = options;
  if (repeats !== undefined && !(Number.isInteger(repeats) && repeats >= 2 && repeats <= limits.repeats))
    throw new UsageError(`The repeats must be a whole number from 2 to ${whole(limits.repeats)}.`);
  const { analysis, request, monitor } = await prepare(path, options);
  const { rehearseStudy } = await import('../study/rehearsal/rehearse.js');
  const { findings, results } = await rehearseStudy(analysis, { ...request, repeats }, monitor);
  return { format: 1, diagnostics: diagnosticsOf(analysis.model.text, findings), results };
}
