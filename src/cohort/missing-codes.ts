// The warning that a variable of a question holds codes for missing values.
import { missingCodesIn, type MissingCodes } from '../data/missing-codes.js';
import type { Series } from '../data/series.js';
import type { Question } from '../model/analysis.js';
import { redeclare } from '../model/declaration-edits.js';
import { declarationOptionsOf } from '../model/declaration-options.js';
import { findingAt, type Finding } from '../model/finding.js';
import { writeLiteral, writeName } from '../model/names.js';
import { indicesWhere, sumOver } from '../stats/vector.js';
import { counted, listOf, rounded } from '../wording/phrases.js';
import type { Memo } from './memo.js';
import { variablesOf } from './rows.js';
import type { Source } from './source.js';

const mostColumnsNamed = 3;

export function codesOf(series: Series, memo: Memo): MissingCodes | undefined {
  const { column, levels, na, label } = series;
  return memo.get(['missing codes', column, levels?.length, na, label], () => missingCodesIn(series));
}

/** Only codes in `rows` count, which are all rows if the question's own could not be gathered. */
export function codesShouldBeMissing(question: Question, source: Source, memo: Memo, rows?: Int32Array): Finding[] {
  const { model } = source;
  return variablesOf(question).flatMap((name) => {
    const variable = model.variables.get(name);
    // The columns behind a computed variable are looked at when it is computed.
    if (!variable || variable.image || variable.binding?.kind === 'computed') return [];
    const columns = source.seriesOf(name).flatMap((series) => {
      const found = codesOf(series, memo);
      const described = found && describeCodes(series, found, rows ?? indicesWhere(series.values.length));
      return found && described ? { ...found, described } : [];
    });
    if (columns.length === 0) return [];
    const marks = [...new Set(columns.flatMap(({ codes }) => codes))].map(String);
    const option = `(na: ${writeLiteral([declarationOptionsOf(variable).na ?? [], marks].flat().join(', '))})`;
    const more = columns.length - mostColumnsNamed;
    const message = [
      ...columns.slice(0, mostColumnsNamed).map(({ described }) => described),
      ...(more > 0 ? [`${writeName(name)} has ${counted(more, 'more such column')}.`] : []),
      `${marks.length > 1 ? 'Those look like codes for missing values, but are read as numbers' : 'That looks like a code for a missing value, but is read as a number'}, which would bias the answer.`,
      `If so, end the declaration of ${writeName(name)} with ${option}.`,
    ].join(' ');
    const title = `Read ${listOf(marks)} in ${writeName(name)} as missing`;
    return findingAt('suspect-column', message, variable, [
      { title, edits: redeclare(model, variable, { na: marks }) },
    ]);
  });
}

function describeCodes(
  { label, values }: Series,
  { codes, others }: MissingCodes,
  rows: Int32Array,
): string | undefined {
  const counts = codes.flatMap((code) => {
    const count = sumOver(rows.length, (i) => Number(values[rows[i]] === code));
    return count > 0 ? `${code} in ${counted(count, 'row')}` : [];
  });
  const range = others.map((end) => Number(rounded(end))).join(' to ');
  return counts.length > 0 ? `${writeName(label)} is ${listOf(counts)}, and otherwise runs from ${range}.` : undefined;
}
