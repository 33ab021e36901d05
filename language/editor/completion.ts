import { estimators, estimatorsServing, needOf, type Need } from '../../src/estimators/registry.js';
import { acceptableCodes } from '../../src/model/acceptance.js';
import type { Analysis, Question } from '../../src/model/analysis.js';
import { checkKinds, isCheckName } from '../../src/model/checks.js';
import { dataOptions, simulationOptions } from '../../src/model/data-options.js';
import { declarationOptions } from '../../src/model/declaration-options.js';
import type { DataFacts } from '../../src/model/facts.js';
import { estimands, preferences, scales, transforms, variableTypes, type Model } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import { describeValues, writeChoice, type OptionSpecs } from '../../src/model/options.js';
import type { Span } from '../../src/model/source.js';
import { hasTime } from '../../src/model/time.js';
import { draws } from '../../src/simulation/draws.js';
import { mathFunctions } from '../../src/simulation/functions.js';
import { estimandDescriptions } from '../../src/wording/estimands.js';
import { analyse } from '../analyse.js';
import { segmentsOf } from '../syntax/segments.js';
import { services } from '../syntax/services.js';
import { endsOperand, kindOf, spanOf, type Token } from '../syntax/tokens.js';
import { clauseForms, isRole, statementForms } from '../syntax/words.js';
import { levelsAfter, suggestInQuotes, type Surroundings } from './quoted-completion.js';
import type { Suggestion } from './suggestion.js';

const timeClauses = ['plan', 'horizon', 'after', 'unit'];

/** The words before the cursor, back to the start of their statement. */
interface Place {
  model: Model;
  statement: Token[];
  onNewLine: boolean;
  facts?: DataFacts;
  questions: Question[];
}

/** What may be written at an offset, and the partly typed word that it would replace. */
export function complete(
  { model, questions }: Analysis,
  offset: number,
  surroundings: Surroundings = {},
): { span: Span; suggestions: Suggestion[] } {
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
  if (inComment) return { span, suggestions: [] };

  const quote = errors.find((error) => error.offset >= lineStart && text[error.offset] === '"')?.offset;
  const statement = segmentsOf(tokens.filter(({ startOffset }) => startOffset < (quote ?? Infinity))).at(-1) ?? [];
  if (quote !== undefined) {
    return {
      span: { start: quote + 1, end: offset },
      suggestions: suggestInQuotes(model, statement, text.slice(quote + 1, offset), surroundings),
    };
  }
  const onNewLine = (statement.at(-1)?.startOffset ?? -1) < lineStart;
  return { span, suggestions: suggest({ model, questions, statement, onNewLine, facts: surroundings.facts }) };
}

function suggest(place: Place): Suggestion[] {
  const { model, statement, onNewLine } = place;
  const head = kindOf(statement[0]);
  const last = statement.at(-1);
  if (head === 'estimate' && last?.image !== '}') {
    const inEstimate = statement.some((token) => token.image === '{') ? inBraces(place) : inQuestion(place);
    if (inEstimate) return inEstimate;
  }
  if (head === 'data' && inBrackets(statement))
    return inOptions(kindOf(statement[1]) === 'ID' ? simulationOptions : dataOptions, statement);
  if (isRole(head) && isInComputation(statement))
    return last && endsOperand(last)
      ? []
      : inExpression(
          place,
          (place.facts?.columns ?? []).map((column) => ({ label: writeName(column), kind: 'column' })),
          [...mathFunctions.keys()],
        );
  if (isRole(head) && inBrackets(statement))
    return statement[statement.findLastIndex(({ image }) => image === '(') - 1].image === 'image'
      ? []
      : inOptions(declarationOptions, statement);
  if (head === 'data' && statement.length === 1) return words('simulated');
  if (!last || (endsOperand(last) && onNewLine) || last.image === '}')
    return [...keywords(statementForms), ...variables(model)];
  if (isRole(head)) return inDeclaration(place, head, last);
  if (kindOf(statement.at(1)) === ':=')
    return endsOperand(last) ? [] : inExpression(place, variables(model), [...mathFunctions.keys(), ...draws.keys()]);
  if (head === 'place') return statement.length === 1 ? variables(model) : statement.length === 2 ? words('at') : [];
  return head === 'ID' && !endsOperand(last) ? variables(model) : [];
}

function inDeclaration({ model, facts }: Place, role: string, last: Token): Suggestion[] {
  if (last.image === ':') return [...variableTypes, 'image(28, 28)'].map((label) => ({ label, kind: 'type' }));
  if (kindOf(last) === 'of') return variables(model, (other) => other === 'treatment' || other === 'variable');
  if (role === 'latent') return [];
  if (kindOf(last) === 'ID' || last.image === ']')
    return words(...(role === 'dose' ? ['in', 'of'] : []), 'from', ...(hasTime(model) ? ['static'] : []));
  const columns = facts?.columns ?? [];
  if (kindOf(last) === 'from') return columns.map((column) => ({ label: writeLiteral(column), kind: 'column' }));
  const isName = kindOf(last) === role || last.image === ',';
  return columns.flatMap((column) =>
    isName && /^[^`\n]+$/.test(column) && !model.variables.has(column)
      ? { label: writeName(column), kind: 'column' }
      : [],
  );
}

function levels({ model, statement, facts }: Place): Suggestion[] {
  return levelsAfter(model, statement, facts).map((level) => ({ label: writeLiteral(level), kind: 'value' }));
}

function inExpression(place: Place, names: Suggestion[], functions: string[]): Suggestion[] {
  return [
    ...levels(place),
    ...names,
    ...words('not', 'if'),
    ...functions.map((label): Suggestion => ({ label, kind: 'function', detail: draws.get(label)?.signature })),
  ];
}

function inQuestion({ model, statement }: Place): Suggestion[] | undefined {
  const last = statement[statement.length - 1];
  if (last.image === ':')
    return estimands.map((label) => ({ label, kind: 'type', detail: estimandDescriptions[label] }));
  if (['of', 'on', ','].includes(kindOf(last))) return variables(model, (role) => role !== 'latent');
  const seen = (kind: string): boolean => statement.some((token) => kindOf(token) === kind);
  if (!seen(':')) return [];
  return seen('on') ? undefined : words(seen('of') ? 'on' : 'of');
}

function inBraces(place: Place): Suggestion[] {
  const { model, questions, statement } = place;
  const start = statement.findLastIndex((token) => token.image === '{' || clauseForms.has(kindOf(token)));
  const clause = statement.slice(start);
  const keyword = kindOf(clause[0]);
  const last = clause[clause.length - 1];
  if (keyword === 'using' && inBrackets(clause)) {
    const method = clause[clause.findLastIndex((token) => token.image === '(') - 1].image;
    return inOptions(estimators.get(method)?.options ?? {}, clause);
  }
  if (keyword === 'check' && inBrackets(clause)) {
    const name = clause[clause.findLastIndex((token) => token.image === '(') - 1].image;
    return inOptions(isCheckName(name) ? checkKinds[name].options : {}, clause);
  }
  if (keyword === '{' || endsOperand(last)) {
    if (keyword === 'compare' && !clause.some((token) => kindOf(token) === 'vs')) return words('vs');
    const isOverTime = statement.at(3)?.image === 'trajectory';
    const suited = keywords(clauseForms).filter(
      ({ label }) =>
        (isOverTime || !timeClauses.includes(label)) && (label !== 'cost' || statement.at(3)?.image === 'policy'),
    );
    const unused = suited.filter(
      ({ label }) => label === 'accept' || label === 'plan' || !statement.some((token) => kindOf(token) === label),
    );
    return keyword === 'where' ? [...words('and', 'or'), ...unused] : unused;
  }
  const observed = variables(model, (role) => role !== 'latent');
  if (keyword === 'adjust')
    return [
      ...observed,
      ...(clause.length === 1 ? words('none') : []),
      ...(last.image === '(' ? [] : transforms).map((label): Suggestion => ({ label, kind: 'function' })),
    ];
  if (['through', 'instrument', 'by'].includes(keyword)) return observed;
  if (keyword === 'plan')
    return [':', ','].includes(last.image) && clause.findLast(({ image }) => '[]'.includes(image))?.image !== '['
      ? observed
      : [];
  if (keyword === 'check')
    return Object.entries(checkKinds).map(([label, { summary }]) => ({ label, kind: 'value', detail: summary }));
  if (keyword === 'scale') return scales.map((label) => ({ label, kind: 'value' }));
  if (keyword === 'prefer') return preferences.map((label) => ({ label, kind: 'value' }));
  if (keyword === 'compare') return levels(place);
  if (keyword === 'where') return inExpression(place, observed, [...mathFunctions.keys()]);
  if (keyword === 'accept')
    return clause.length === 1 ? acceptableCodes.map((label) => ({ label, kind: 'value' })) : [];
  if (keyword !== 'using') return [];
  const fitting = estimatorsServing(needAt(model, questions, statement));
  return fitting.map(({ name, title }) => ({ label: name, kind: 'estimator', detail: title }));
}

/** Half-typed, the estimate is not in the model. It is then read again without the clause at the cursor. */
function needAt(model: Model, questions: Question[], statement: Token[]): Need {
  const { startOffset: start } = statement[0];
  const using = statement.findLast((token) => kindOf(token) === 'using')?.startOffset ?? start;
  const isThis = ({ estimate }: Question): boolean => estimate.span.start === start;
  const closing = model.text.indexOf('}', using);
  const question =
    questions.find(isThis) ??
    analyse(`${model.text.slice(0, using)}}${closing < 0 ? '' : model.text.slice(closing + 1)}`).questions.find(isThis);
  if (question) return needOf(question.estimate, model, question.valid ? question.identification.strategy : undefined);
  return { estimand: estimands.find((candidate) => candidate === statement.at(3)?.image) ?? 'ate' };
}

function isInComputation(statement: Token[]): boolean {
  const from = statement.findIndex((token) => kindOf(token) === 'from');
  let depth = 0;
  const after = from < 0 ? [] : statement.slice(from + 1);
  return after.length > 0 && after.every(({ image }) => (depth += Number(image === '(') - Number(image === ')')) > 0);
}

function inBrackets(tokens: Token[]): boolean {
  return tokens.findLast((token) => token.image === '(' || token.image === ')')?.image === '(';
}

function inOptions(specs: OptionSpecs, tokens: Token[]): Suggestion[] {
  const [key, last] = tokens.slice(-2).map((token) => token.image);
  const all = Object.entries(specs);
  if (last === ':') {
    const spec = all.find(([name]) => name === key)?.[1];
    const choices = spec?.type === 'choice' ? spec.choices : spec?.type === 'boolean' ? ['true', 'false'] : [];
    return choices.map((choice) => ({ label: writeChoice(choice), kind: 'value' }));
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
