import type { Analysis } from '../model/analysis.js';

import type { BackendChoice } from '../model/backends.js';
import { stopsEverything, UsageError } from '../model/finding.js';
import { diagnosticsOf, type RunReport } from '../model/report.js';
import type { Progress } from '../model/result.js';
import { listNames } from '../model/wording.js';
import type { RunMonitor } from '../study/progress.js';
import type { RunRequest } from '../study/questions.js';
import { runStudy } from '../study/run.js';
import type { CheckOptions } from './check.js';
import { load, requireSeed } from './load.js';
import { reportOn } from './report.js';

export interface RunOptions extends CheckOptions {
  /** The one estimate to run. */
  estimate?: string;
  /** Overrides the model's seeds. */
  seed?: number;
  /** The folder for stored runs: `.causeway` beside the model by default. False stores nothing. */
  out?: string | false;
  /** What trains networks. The default is CAUSEWAY_BACKEND, or else `auto`. */
  backend?: BackendChoice;
  /** The folder of @tensorflow/tfjs-node. The default is CAUSEWAY_TENSORFLOW_PATH, or else a search from the model's folder. */
  tensorflowPath?: string;
  /** How many processes work at once. The default is CAUSEWAY_JOBS, or else one for each core. */
  jobs?: number;
  /** The `redis://` or `rediss://` address of a queue, whose workers then do the tasks. */
  queue?: string;
  onProgress?: (progress: Progress) => void;
}

export async function prepare(
  path: string,
  options: RunOptions,
): Promise<{ analysis: Analysis; request: RunRequest; monitor: RunMonitor }> {
  const { estimate, seed, out, data, backend, tensorflowPath, jobs, queue, signal, onProgress } = options;
  requireSeed(seed);
  const analysis = await load(path, options);
  const names = analysis.estimates.map(({ name }) => name);
  // A broken file may hold the estimate in text that does not parse; its errors are then the better answer.
  if (estimate !== undefined && !names.includes(estimate) && !analysis.findings.some(stopsEverything)) {
    throw new UsageError(`${path} has no estimate called ${estimate}. It has ${listNames(names) || 'none'}.`);
  }
  const request = { modelPath: path, dataPath: data, estimate, seed, out, backend, tensorflowPath, jobs, queue };
  return { analysis, request, monitor: { signal, onProgress } };
}

/** Runs a model's estimates. Those that an error concerns are left out, and the diagnostics say why. */
export async function run(path: string, options: RunOptions = {}): Promise<RunReport> {
  const { analysis, request, monitor } = await prepare(path, options);
  const { findings, results } = await runStudy(analysis, request, monitor);
  return { format: 1, diagnostics: diagnosticsOf(analysis.model.text, findings), results };
}

/** As `run`, with one self-contained page. A stored result of the same question, data and seed is not worked out again. */
export async function report(path: string, options: RunOptions = {}): Promise<RunReport & { html: string }> {
  const { analysis, request, monitor } = await prepare(path, options);
  const { findings, results, html } = await reportOn(analysis, request, monitor);
  return { format: 1, diagnostics: diagnosticsOf(analysis.model.text, findings), results, html };
}
