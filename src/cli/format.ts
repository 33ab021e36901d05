import { dirname, relative } from 'node:path';
import { describeStrategy, type Identification } from '../model/analysis.js';
import { writeName } from '../model/names.js';
import {
  formatDiagnostic,
  type CheckReport,
  type FileReport,
  type ImplicationsReport,
  type RunReport,
} from '../model/report.js';
import type { Result } from '../model/result.js';
import {
  byEstimate,
  describeQuestion,
  describeSample,
  notesOf,
  headingsOf,
  resultRows,
} from '../model/result-wording.js';
import { counted, rounded } from '../model/wording.js';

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

function formatEstimate(name: string, results: Result[]): string {
  const notes = notesOf(results).map((note) => `- ${note}`);
  const body = [
    describeSample(results),
    '',
    ...formatTable([headingsOf(results), ...resultRows(results)]),
    ...(notes.length > 0 ? ['', ...notes] : []),
  ];
  return [`${writeName(name)}: ${describeQuestion(results[0])}`, ...body.map((line) => line && `  ${line}`)].join('\n');
}

export function formatRun(path: string, { diagnostics, results }: RunReport): string {
  const stored = results.find(({ run }) => run !== null)?.run;
  const folder = stored && relative('.', dirname(stored));
  const sections = [
    diagnostics.map((diagnostic) => formatDiagnostic(path, diagnostic)).join('\n'),
    ...Array.from(byEstimate(results), ([name, own]) => formatEstimate(name, own)),
    stored ? `Stored in ${folder?.startsWith('..') ? dirname(stored) : folder || '.'}` : '',
  ].filter(Boolean);
  return sections.length > 0
    ? sections.join('\n\n')
    : `${path} has no estimate. Add one, such as: estimate effect: ate of t on y`;
}
