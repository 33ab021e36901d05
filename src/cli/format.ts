import type { CheckReport, FileReport, ImplicationsReport } from '../library/reports.js';
import type { Identification } from '../model/analysis.js';
import { formatDiagnostic } from '../model/diagnostic.js';
import { writeName } from '../model/names.js';
import { describeClaim, describeTest } from '../wording/implications.js';
import { counted } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';

function formatIdentification(identification: Identification): string {
  const { name, minimalSets, formula } = identification;
  const sets = minimalSets.slice(0, 3).map((set) => `{${set.map(writeName).join(', ')}}`);
  const more = minimalSets.length > sets.length ? ' and more' : '';
  const strategy = describeStrategy(identification).replace(/^./, (first) => first.toLowerCase());
  const detail = sets.length > 0 ? `minimal sets: ${sets.join(', ')}${more}` : formula;
  return `  ${writeName(name)}: ${strategy}${detail ? `\n    ${detail}` : ''}`;
}

export function formatImplications({ implications }: ImplicationsReport): string {
  const lines = implications.map((own) => describeClaim(own) + (own.p === null ? '' : `   (${describeTest(own)})`));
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
