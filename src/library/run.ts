import { diagnosticsOf } from '../model/diagnostic.js';
import { runStudy } from '../study/run.js';
import type { RunOptions } from './options.js';
import { reportOn } from './report.js';
import type { RunReport } from './reports.js';
import { prepare } from './request.js';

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
