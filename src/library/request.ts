// Turns the library's options into the engine's. It stands apart so that the public types do not reach the engine's.
import type { Analysis } from '../model/analysis.js';
import { stopsEverything, UsageError } from '../model/finding.js';
import type { RunMonitor } from '../study/progress.js';
import type { RunRequest } from '../study/questions.js';
import { listNames } from '../wording/phrases.js';
import { load, requireSeed } from './load.js';
import type { RunOptions } from './options.js';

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
