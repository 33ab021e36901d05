import { basename } from 'node:path';
import type { Analysis } from '../model/analysis.js';
import { diagnosticsOf } from '../model/diagnostic.js';
import type { DataFacts } from '../model/facts.js';
import type { Finding } from '../model/finding.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { Result } from '../questions/results.js';
import { rehearsalIdentity } from '../store/identity.js';
import { recallRehearsal } from '../store/rehearsals.js';
import { runsFolderOf } from '../store/runs.js';
import type { RunMonitor } from '../study/progress.js';
import type { RunRequest } from '../study/questions.js';
import { runStudy } from '../study/run.js';

/** Runs what has no stored result yet, and writes the page. */
export async function reportOn(
  analysis: Analysis,
  request: RunRequest,
  monitor: RunMonitor,
): Promise<{ findings: Finding[]; results: Result[]; html: string }> {
  let facts: DataFacts | undefined;
  const { findings, results } = await runStudy(
    analysis,
    { ...request, reuse: true },
    { ...monitor, onData: (own) => (facts = own()) },
  );
  const { estimate, seed, dataPath, modelPath } = request;
  // The page is for sharing, so it names no folder.
  const data = dataPath === undefined ? undefined : basename(dataPath);
  const flags = Object.entries({ estimate, seed, data }).flatMap(([name, value]) =>
    value === undefined ? [] : [`--${name}`, String(value)],
  );
  const { writeReport } = await import('../presentation/report.js');
  const runs = runsFolderOf(request);
  const rehearsals: Rehearsal[] = [];
  for (const name of runs === undefined ? [] : new Set(results.map((own) => own.estimate)))
    rehearsals.push(
      ...(await recallRehearsal(runs ?? '', rehearsalIdentity(analysis.model, name, request, facts?.sha256))),
    );
  const html = await writeReport({
    diagnostics: diagnosticsOf(analysis.model.text, findings),
    results,
    rehearsals,
    analysis,
    file: basename(modelPath),
    facts: facts && { ...facts, file: data ?? facts.file },
    estimate,
    flags,
  });
  return { findings, results, html };
}
