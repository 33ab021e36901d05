import { dirname, relative } from 'node:path';
import type { CheckReport, FileReport, ImplicationsReport, RehearsalReport, RunReport } from '../library/reports.js';
import type { Identification } from '../model/analysis.js';
import { formatDiagnostic } from '../model/diagnostic.js';
import { writeName } from '../model/names.js';
import {
  disagreementIn,
  headlineOf,
  leadingResult,
  otherPopulationsIn,
  verdictWords,
} from '../presentation/answer-wording.js';
import { describeRehearsal, lessonsOf, rehearsalRows } from '../presentation/rehearsal.js';
import {
  byEstimate,
  describeQuestion,
  describeSample,
  headingsOf,
  notesOf,
  resultRows,
} from '../presentation/result-wording.js';
import type { Result } from '../questions/common/result.js';
import { counted, rounded } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';

/** Keeps control characters in a user's names and cells from acting on the terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD');
}

/** The first column is set to the left and the others, which are numbers, to the right. */
function formatTable(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join('   '),
  );
}

function formatIdentification(identification: Identification): string {
  const { name, minimalSets, formula } = identification;
  const sets = minimalSets.slice(0, 3).map((set) => `{${set.map(writeName).join(', ')}}`);
  const more = minimalSets.length > sets.length ? ' and more' : '';
  const strategy = describeStrategy(identification).replace(/^./, (first) => first.toLowerCase());
  const detail = sets.length > 0 ? `minimal sets: ${sets.join(', ')}${more}` : formula;
  return `  ${writeName(name)}: ${strategy}${detail ? `\n    ${detail}` : ''}`;
}

export function formatImplications({ implications }: ImplicationsReport): string {
  const lines = implications.map(({ between, given, p, correlation, violated }) => {
    const claim = `${between.map(writeName).join(' ⊥ ')}${given.length > 0 ? ` | ${given.map(writeName).join(', ')}` : ''}`;
    return p === null
      ? claim
      : `${claim}   (${violated ? 'rejected' : 'not rejected'}: correlation ${rounded(correlation ?? 0, 2)}, adjusted p ${rounded(p, 2)})`;
  });
  return lines.join('\n') || 'The graph implies no independence between observed variables.';
}

function formatFile({ path, diagnostics, estimates, skipped }: FileReport): string {
  if (skipped)
    return `${path}: skipped, as it starts like a Scheme program or a tree-sitter query. A model's comments start with //.`;
  const errors = diagnostics.filter(({ severity }) => severity === 'error').length;
  const verdict =
    diagnostics.length === 0
      ? 'no problems'
      : `${counted(errors, 'error')}, ${counted(diagnostics.length - errors, 'warning')}`;
  return [
    ...diagnostics.map((diagnostic) => formatDiagnostic(path, diagnostic)),
    `${path}: ${verdict}`,
    ...estimates.map(formatIdentification),
  ].join('\n');
}

export function formatCheck({ files }: CheckReport): string {
  return files.map(formatFile).join('\n\n');
}

/** Paragraphs that have any lines, indented under a title. */
function formatBlock(title: string, paragraphs: string[][]): string {
  const body = paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line}`).join('\n'));
  return `${title}\n${body.join('\n\n')}`;
}

function formatEstimate(name: string, results: Result[]): string {
  const disagreement = disagreementIn(results);
  return formatBlock(`${writeName(name)}: ${describeQuestion(leadingResult(results))}`, [
    [describeSample(results)],
    formatTable([headingsOf(results), ...resultRows(results)]),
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
        notesOf(own).map((note) => `- ${note}`),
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
