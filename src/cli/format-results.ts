import { dirname, relative } from 'node:path';
import type { RehearsalReport, RunReport } from '../library/reports.js';
import { formatDiagnostic, type Diagnostic } from '../model/diagnostic.js';
import { writeName } from '../model/names.js';
import { describeQuestion, headlineOf } from '../presentation/answer-wording.js';
import { checkGridOf, doubtsIn, findingsOf, verdictWords } from '../presentation/check-wording.js';
import { concernsOf } from '../presentation/concerns.js';
import { mergedNotes, notesOf } from '../presentation/notes.js';
import { describeRehearsal, lessonsOf, rehearsalRows } from '../presentation/rehearsal-wording.js';
import { byEstimate, describeSample, tableOf } from '../presentation/result-wording.js';
import type { CommonResult } from '../questions/common/result.js';
import { leadingResult, otherPopulationsIn } from '../questions/common/wording.js';
import { formatBlock, formatParagraphs, formatTable } from './layout.js';

function formatConcerns(
  path: string,
  results: CommonResult[],
  diagnostics: Diagnostic[],
  isVerbose: boolean,
): string[] {
  return concernsOf(results, diagnostics, isVerbose).map(({ message, diagnostic }) =>
    diagnostic ? formatDiagnostic(path, { ...diagnostic, message }) : message,
  );
}

function formatChecks(results: CommonResult[], isVerbose: boolean): string[][] {
  const { names, rows } = checkGridOf(results);
  if (names.length === 0) return [];
  const cells = rows.map(({ label, checks }) => [
    label,
    ...checks.map((own) => (own ? verdictWords[own.verdict].toLowerCase() : '')),
  ]);
  const findings = names.map((name) => {
    const { expected, found } = findingsOf(results, name);
    return [expected === undefined ? name : `${name}. Expected: ${expected}`, ...found.map((line) => `  ${line}`)];
  });
  return [formatTable([['Checks', ...names], ...cells]), ...(isVerbose ? findings : [doubtsIn(results)])];
}

function formatEstimate(path: string, results: CommonResult[], diagnostics: Diagnostic[], isVerbose: boolean): string {
  const { main, details, assumptions } = notesOf(results, diagnostics);
  const bulleted = (notes: string[]): string[] => notes.map((note) => `- ${note}`);
  return [
    formatBlock(`${writeName(results[0].estimate)}: ${describeQuestion(leadingResult(results))}`, [
      [headlineOf(results), describeSample(results), ...otherPopulationsIn(results)],
    ]),
    // At the margin, where editors and scripts look for a file and a line.
    formatConcerns(path, results, diagnostics, isVerbose).join('\n'),
    formatParagraphs([
      formatTable(tableOf(results)),
      bulleted([...main, ...assumptions]),
      ...formatChecks(results, isVerbose),
      bulleted(isVerbose ? details : []),
    ]),
  ]
    .filter(Boolean)
    .join('\n\n');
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

export function formatRun(path: string, { diagnostics, results }: RunReport, isVerbose = false): string {
  const answered = byEstimate(results);
  const stored = results.find(({ run }) => run !== null)?.run;
  const folder = stored && relative('.', dirname(stored));
  return formatSections(path, [
    ...Array.from(answered, ([name, own]) =>
      formatEstimate(
        path,
        own,
        diagnostics.filter(({ estimate }) => estimate === name),
        isVerbose,
      ),
    ),
    formatConcerns(
      path,
      [],
      diagnostics.filter(({ estimate }) => estimate === undefined || !answered.has(estimate)),
      true,
    ).join('\n'),
    stored ? `Stored in ${folder?.startsWith('..') ? dirname(stored) : folder || '.'}` : '',
  ]);
}
