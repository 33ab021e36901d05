import { dirname, relative } from 'node:path';
import type { RehearsalReport, RunReport } from '../library/reports.js';
import { formatDiagnostic } from '../model/diagnostic.js';
import { writeName } from '../model/names.js';
import { describeQuestion, disagreementIn, headlineOf, verdictWords } from '../presentation/answer-wording.js';
import { describeRehearsal, lessonsOf, rehearsalRows } from '../presentation/rehearsal-wording.js';
import { byEstimate, describeSample, mergedNotes, notesOf, tableOf } from '../presentation/result-wording.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult, otherPopulationsIn } from '../questions/common/wording.js';
import { formatBlock, formatTable } from './layout.js';

function formatEstimate(name: string, results: CommonResult[]): string {
  const disagreement = disagreementIn(results);
  return formatBlock(`${writeName(name)}: ${describeQuestion(leadingResult(results))}`, [
    [describeSample(results)],
    formatTable(tableOf(results)),
    [headlineOf(results), ...otherPopulationsIn(results), ...(disagreement === undefined ? [] : [disagreement])],
    notesOf(results).map((note) => `- ${note}`),
    ...results.flatMap(({ label, checks = [] }) =>
      checks.map((own) => [
        `${own.name}, of ${label}: ${verdictWords[own.verdict].toLowerCase()}`,
        `  Expected: ${own.expected}`,
        `  Found: ${own.found}`,
      ]),
    ),
  ]);
}

function formatSections(path: string, sections: string[]): string {
  return (
    sections.filter(Boolean).join('\n\n') || `${path} has no estimate. Add one, such as: estimate effect: ate of t on y`
  );
}

export function formatRehearsals(path: string, { diagnostics, results }: RehearsalReport): string {
  return formatSections(path, [
    diagnostics.map((diagnostic) => formatDiagnostic(path, diagnostic)).join('\n'),
    ...Array.from(byEstimate(results), ([name, own]) =>
      formatBlock(`Rehearsal of ${writeName(name)}`, [
        [describeRehearsal(own)],
        formatTable(rehearsalRows(own)),
        lessonsOf(own),
        mergedNotes(own).map((note) => `- ${note}`),
      ]),
    ),
  ]);
}

export function formatRun(path: string, { diagnostics, results }: RunReport): string {
  const stored = results.find(({ run }) => run !== null)?.run;
  const folder = stored && relative('.', dirname(stored));
  return formatSections(path, [
    diagnostics.map((diagnostic) => formatDiagnostic(path, diagnostic)).join('\n'),
    ...Array.from(byEstimate(results), ([name, own]) => formatEstimate(name, own)),
    stored ? `Stored in ${folder?.startsWith('..') ? dirname(stored) : folder || '.'}` : '',
  ]);
}
