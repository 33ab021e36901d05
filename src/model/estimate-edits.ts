import type { Estimate } from './model.js';
import { insertAt, removal, textAt, type Edit } from './source.js';
import { newlineIn } from './text-edits.js';

type ClauseName = 'adjust' | 'through' | 'instrument' | 'compare' | 'at' | 'where' | 'using';

/** The edit that gives an estimate this clause, in place of the one that it may have. */
export function setClause(text: string, estimate: Estimate, name: ClauseName, body: string): Edit {
  const existing = estimate[name];
  return existing ? { span: existing.span, text: `${name} ${body}` } : addClauses(text, estimate, [`${name} ${body}`]);
}

/** The edits that put these clauses in the place of those that choose an estimate's strategy and estimators. */
export function setStrategy(text: string, estimate: Estimate, clauses: string[]): Edit[] {
  const { adjust, through, instrument, using } = estimate;
  const [first, ...others] = [adjust, through, instrument, using].flatMap((clause) => clause?.span ?? []);
  if (!(adjust ?? through ?? instrument ?? using)) return [addClauses(text, estimate, clauses)];
  const replaced = clauses.length > 0 ? { span: first, text: clauses.join(' ') } : removal(text, first);
  return [replaced, ...others.map((span) => removal(text, span))];
}

export function addClauses(text: string, estimate: Estimate, clauses: string[]): Edit {
  const clause = clauses.join(' ');
  const newline = newlineIn(text);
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
