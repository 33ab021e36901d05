// What an editor draws from a whole file: its outline, its colours and its hints.
import type { Analysis } from '../../src/model/analysis.js';
import { partsOf } from '../../src/model/expression.js';
import type { Model, Role } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { textAt, type Edit, type Span } from '../../src/model/source.js';
import { addClauses } from '../../src/model/estimate-edits.js';
import { tokenize } from '../syntax/parse.js';
import { kindOf, spanOf } from '../syntax/tokens.js';
import { clauseForms, statementForms } from '../syntax/words.js';

export interface OutlineEntry {
  name: string;
  kind: 'data' | 'variable' | 'equation' | 'estimate';
  detail: string;
  span: Span;
  nameSpan: Span;
}

export function outline({ text, data, variables, equations, estimates }: Model): OutlineEntry[] {
  const words = (span: Span): string => textAt(text, span).replace(/\s+/g, ' ');
  const entries: OutlineEntry[] = [
    ...(data
      ? [{ name: 'data', kind: 'data', detail: data.path.value, span: data.span, nameSpan: data.path.span } as const]
      : []),
    ...Array.from(
      variables.values(),
      ({ name, role, type, span }) =>
        ({
          name: writeName(name),
          kind: 'variable',
          detail: type ? `${role}: ${type}` : role,
          span,
          nameSpan: span,
        }) as const,
    ),
    ...Array.from(
      equations.values(),
      ({ target, expression, span }) =>
        ({
          name: `${writeName(target.value)} :=`,
          kind: 'equation',
          detail: words(expression.span),
          span,
          nameSpan: target.span,
        }) as const,
    ),
    ...estimates.map(
      ({ name, questionSpan, span }) =>
        ({
          name: writeName(name.value),
          kind: 'estimate',
          detail: words(questionSpan),
          span,
          nameSpan: name.span,
        }) as const,
    ),
  ];
  return entries.sort((a, b) => a.span.start - b.span.start);
}

export interface Colour {
  span: Span;
  kind: Role | 'keyword' | 'function' | 'estimator';
  isDeclaration?: boolean;
}

/** In the order of the text. These tell a keyword from a name of the same spelling, which a TextMate grammar cannot. */
export function colours({ text, variables, mentions, equations, estimates }: Model): Colour[] {
  const keywords = tokenize(text).filter(
    (token) => statementForms.has(kindOf(token)) || clauseForms.has(kindOf(token)),
  );
  const calls = [...equations.values()]
    .flatMap(({ expression }) => partsOf(expression))
    .flatMap((part) => (part.kind === 'call' ? part.name : []));
  const all: Colour[] = [
    ...keywords.map((token) => ({ span: spanOf(token), kind: 'keyword' }) as const),
    ...Array.from(variables.values(), ({ span, role }) => ({ span, kind: role, isDeclaration: true })),
    ...mentions.flatMap(({ value, span }) => {
      const kind = variables.get(value)?.role;
      return kind ? { span, kind } : [];
    }),
    ...calls.map(({ span }) => ({ span, kind: 'function' }) as const),
    ...estimates
      .flatMap(({ using }) => using?.value ?? [])
      .map(({ name }) => ({ span: name.span, kind: 'estimator' }) as const),
  ];
  return all.sort((a, b) => a.span.start - b.span.start);
}

export interface Hint {
  offset: number;
  label: string;
  /** Writes the hint into the file. */
  edit: Edit;
}

/** The sets that Causeway chose, where the estimate does not name them. */
export function hints({ model, questions }: Analysis): Hint[] {
  return questions.flatMap(({ estimate, identification, valid }) => {
    const { strategy, adjust, through, instruments } = identification;
    const clause = (keyword: string, names: string[], isWritten: unknown): string[] =>
      isWritten || names.length === 0 ? [] : [`${keyword} ${names.map(writeName).join(', ')}`];
    const none = strategy === 'backdoor' && adjust.length === 0 && !estimate.adjust ? ['adjust none'] : [];
    const clauses = [
      ...clause('through', through, estimate.through),
      ...clause('instrument', instruments, estimate.instrument),
      ...clause('adjust', adjust, estimate.adjust),
      ...none,
    ];
    if (!valid || clauses.length === 0) return [];
    const label = clauses.join(' ');
    return {
      offset: estimate.questionSpan.end,
      label: label.length > 80 ? `${label.slice(0, 79)}…` : label,
      edit: addClauses(model.text, estimate, clauses),
    };
  });
}
