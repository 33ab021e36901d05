import type { Estimate } from './model.js';
import { insertAt, textAt, type Edit } from './source.js';

type ClauseName = 'adjust' | 'compare' | 'where' | 'using';

/** The edit that gives an estimate this clause, in place of the one that it may have. */
export function setClause(text: string, estimate: Estimate, name: ClauseName, body: string): Edit {
  const clause = `${name} ${body}`;
  const existing = estimate[name];
  if (existing) return { span: existing.span, text: clause };

  const newline = text.includes('\r\n') ? '\r\n' : '\n';
  const { end } = estimate.span;
  if (end === estimate.questionSpan.end) return insertAt(end, ` {${newline}  ${clause}${newline}}`);
  const inside = text.slice(estimate.span.start, end - 1);
  const lastWord = estimate.span.start + inside.trimEnd().length;
  return inside.includes('\n') ? insertAt(lastWord, `${newline}  ${clause}`) : insertAt(lastWord, ` ${clause}`);
}

/** The edit that narrows an estimate's rows by one more condition. */
export function addCondition(text: string, estimate: Estimate, condition: string): Edit {
  const existing = estimate.where?.value;
  if (!existing) return setClause(text, estimate, 'where', condition);
  const written = textAt(text, existing.span);
  const looserThanAnd = existing.kind === 'if' || (existing.kind === 'binary' && existing.operator === 'or');
  return setClause(text, estimate, 'where', `${looserThanAnd ? `(${written})` : written} and ${condition}`);
}
