import { estimators, estimatorsServing } from '../../src/estimators/registry.js';
import { mathFunctions } from '../../src/model/functions.js';
import { estimandDescriptions, estimands, variableTypes, type Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { dataOptions, describeValues, type OptionSpecs } from '../../src/model/options.js';
import type { Span } from '../../src/model/source.js';
import { segmentsOf } from '../syntax/segments.js';
import { services } from '../syntax/services.js';
import { endsOperand, kindOf, spanOf, type Token } from '../syntax/tokens.js';
import { clauseForms, isRole, statementForms } from '../syntax/words.js';

export interface Suggestion {
  label: string;
  kind: 'keyword' | 'variable' | 'type' | 'estimator' | 'option' | 'value' | 'function';
  detail?: string;
  /** What to insert, when it is not the label. */
  text?: string;
}

/** The words before the cursor, back to the start of their statement. */
interface Place {
  model: Model;
  statement: Token[];
  onNewLine: boolean;
}

/** What may be written at an offset, and the partly typed word that it would replace. */
export function complete(model: Model, offset: number): { span: Span; suggestions: Suggestion[] } {
  const { text } = model;
  const lineStart = text.lastIndexOf('\n', offset - 1) + 1;
  const line = offset === 0 ? '' : text.slice(lineStart, offset);
  const inBackticks = line.split('`').length % 2 === 0;
  const typed = (inBackticks ? /`[^`]*$/ : /\p{ID_Continue}*$/u).exec(line)?.[0] ?? '';
  const span = { start: offset - typed.length, end: inBackticks && text[offset] === '`' ? offset + 1 : offset };

  const { tokens, hidden, errors } = services.parser.Lexer.tokenize(text.slice(0, span.start));
  const inComment =
    hidden.some((comment) => comment.image.startsWith('//') && spanOf(comment).end === span.start) ||
    tokens.some((token) => text.startsWith('/*', token.startOffset));
  const inString = errors.some((error) => error.offset >= lineStart && text[error.offset] === '"');
  if (inComment || inString) return { span, suggestions: [] };

  const statement = segmentsOf(tokens).at(-1) ?? [];
  return {
    span,
    suggestions: suggest({ model, statement, onNewLine: (statement.at(-1)?.startOffset ?? -1) < lineStart }),
  };
}

function suggest(place: Place): Suggestion[] {
  const { model, statement, onNewLine } = place;
  const head = kindOf(statement[0]);
  const last = statement.at(-1);
  if (head === 'estimate' && last?.image !== '}') {
    const inEstimate = statement.some((token) => token.image === '{') ? inBraces(place) : inQuestion(place);
    if (inEstimate) return inEstimate;
  }
  if (head === 'data' && inBrackets(statement)) return inOptions(dataOptions, statement);
  if (!last || (endsOperand(last) && onNewLine) || last.image === '}')
    return [...keywords(statementForms), ...variables(model)];
  if (isRole(head)) {
    if (last.image === ':') return variableTypes.map((label) => ({ label, kind: 'type' }));
    return kindOf(last) === 'ID' && head !== 'latent' ? words('from') : [];
  }
  return head === 'ID' && !endsOperand(last) ? variables(model) : [];
}

function inQuestion({ model, statement }: Place): Suggestion[] | undefined {
  const last = statement[statement.length - 1];
  if (last.image === ':')
    return estimands.map((label) => ({ label, kind: 'type', detail: estimandDescriptions[label] }));
  if (kindOf(last) === 'of' || kindOf(last) === 'on') return variables(model, (role) => role !== 'latent');
  const seen = (kind: string): boolean => statement.some((token) => kindOf(token) === kind);
  if (!seen(':')) return [];
  return seen('on') ? undefined : words(seen('of') ? 'on' : 'of');
}

function inBraces({ model, statement }: Place): Suggestion[] {
  const start = statement.findLastIndex((token) => token.image === '{' || clauseForms.has(kindOf(token)));
  const clause = statement.slice(start);
  const keyword = kindOf(clause[0]);
  const last = clause[clause.length - 1];
  if (keyword === 'using' && inBrackets(clause)) {
    const method = clause[clause.findLastIndex((token) => token.image === '(') - 1].image;
    return inOptions(estimators.get(method)?.options ?? {}, clause);
  }
  if (keyword === '{' || endsOperand(last)) {
    if (keyword === 'compare' && !clause.some((token) => kindOf(token) === 'vs')) return words('vs');
    const unused = keywords(clauseForms).filter(({ label }) => !statement.some((token) => kindOf(token) === label));
    return keyword === 'where' ? [...words('and', 'or'), ...unused] : unused;
  }
  const observed = variables(model, (role) => role !== 'latent');
  if (keyword === 'adjust') return clause.length === 1 ? [...observed, ...words('none')] : observed;
  if (keyword === 'where') {
    return [
      ...observed,
      ...words('not'),
      ...Array.from(mathFunctions.keys(), (label): Suggestion => ({ label, kind: 'function' })),
    ];
  }
  if (keyword !== 'using') return [];
  const estimand = estimands.find((candidate) => candidate === statement.at(3)?.image);
  const fitting = estimand ? estimatorsServing(estimand) : [...estimators.values()];
  return fitting.map(({ name, title }) => ({ label: name, kind: 'estimator', detail: title }));
}

function inBrackets(tokens: Token[]): boolean {
  return tokens.findLast((token) => token.image === '(' || token.image === ')')?.image === '(';
}

function inOptions(specs: OptionSpecs, tokens: Token[]): Suggestion[] {
  const [key, last] = tokens.slice(-2).map((token) => token.image);
  const all = Object.entries(specs);
  if (last === ':') {
    const spec = all.find(([name]) => name === key)?.[1];
    return spec?.type === 'choice' ? spec.choices.map((label) => ({ label, kind: 'value' })) : [];
  }
  if (last !== '(' && last !== ',') return [];
  return all.map(([label, spec]) => ({
    label,
    kind: 'option',
    text: `${label}: `,
    detail: `${spec.summary} (${describeValues(spec)})`,
  }));
}

function words(...labels: string[]): Suggestion[] {
  return labels.map((label) => ({ label, kind: 'keyword' }));
}

function keywords(forms: ReadonlyMap<string, string>): Suggestion[] {
  return Array.from(forms, ([label, detail]) => ({ label, kind: 'keyword', detail }));
}

function variables(model: Model, keep: (role: string) => boolean = () => true): Suggestion[] {
  return [...model.variables.values()]
    .filter(({ role }) => keep(role))
    .map(({ name, role, type, documentation }) => ({
      label: writeName(name),
      kind: 'variable',
      detail: [type ? `${role}: ${type}` : role, documentation].filter(Boolean).join('. '),
    }));
}
