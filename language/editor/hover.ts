import { estimators } from '../../src/estimators/registry.js';
import type { Analysis, Question } from '../../src/model/analysis.js';
import { partsOf } from '../../src/model/expression.js';
import type { DataFacts } from '../../src/model/facts.js';
import { writeFormula, type Notation } from '../../src/model/formula.js';
import type { EstimatorChoice, Model, Variable } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { describeDefault, describeValues } from '../../src/model/options.js';
import { textAt, type Span } from '../../src/model/source.js';
import { draws } from '../../src/simulation/draws.js';
import { estimandDescriptions } from '../../src/wording/estimands.js';
import { counted } from '../../src/wording/phrases.js';
import { describeStrategy } from '../../src/wording/strategies.js';
import { reasonsFor, rolesOf } from './roles.js';
import { variableAt } from './symbols.js';

export interface HoverOptions {
  facts?: DataFacts;
  /** Whether the editor shows `<sub>` in Markdown. */
  allowsHtml?: boolean;
}

/** Makes the user's text show as it is in Markdown. */
function escapeMarkdown(text: string): string {
  return text.replace(/[!#$&(*:<>@[-`|~]/g, '\\$&');
}

export function hover(
  analysis: Analysis,
  offset: number,
  options: HoverOptions = {},
): { span: Span; markdown: string } | undefined {
  const { model, questions } = analysis;
  const isHere = ({ span }: { span: Span }): boolean => span.start <= offset && offset <= span.end;
  const at = (
    { span }: { span: Span },
    ...paragraphs: (string | undefined | false)[]
  ): { span: Span; markdown: string } => ({ span, markdown: paragraphs.filter(Boolean).join('\n\n') });

  const found = variableAt(model, offset);
  if (found) return at(found, ...describeVariable(analysis, found.variable, options));
  const choice = model.estimates.flatMap(({ using }) => using?.value ?? []).find(isHere);
  if (choice) return estimators.has(choice.name.value) ? at(choice, ...describeEstimator(choice)) : undefined;
  const question = questions.find(({ estimate }) => isHere(estimate));
  if (question)
    return at(
      { span: { start: question.estimate.span.start, end: Math.max(question.estimate.questionSpan.end, offset) } },
      ...describeQuestion(model, question, options),
    );
  if (model.data && isHere(model.data) && options.facts) {
    return at(
      model.data,
      `${counted(options.facts.rows, 'row')} and ${counted(options.facts.columns.length, 'column')}.`,
      options.facts.how.map((line) => `- ${escapeMarkdown(line)}`).join('\n'),
    );
  }
  for (const part of [...model.equations.values()].filter(isHere).flatMap(({ expression }) => partsOf(expression))) {
    const draw = part.kind === 'call' && isHere(part.name) ? draws.get(part.name.value) : undefined;
    if (draw) return at(part, `**${draw.signature}**`, `A new random draw for each unit. It needs ${draw.needs}.`);
  }
  return undefined;
}

function describeVariable(
  { model, questions }: Analysis,
  variable: Variable,
  { facts }: HoverOptions,
): (string | undefined)[] {
  const { name, role, range, doseOf, documentation = '' } = variable;
  const equation = model.equations.get(name);
  const type = variable.image
    ? `image(${variable.image.height}, ${variable.image.width})`
    : (variable.type ?? equation?.type);
  const parts =
    (type ? `: ${type}` : '') +
    (range ? ` in [${range.value.join(', ')}]` : '') +
    (doseOf ? ` of ${writeName(doseOf.value)}` : '');
  const roles = questions.slice(0, 8).flatMap((question) => {
    const own = rolesOf(model, question, name);
    return own ? `- In **${escapeMarkdown(writeName(question.estimate.name.value))}**: ${escapeMarkdown(own)}` : [];
  });
  const lines = [
    documentation,
    equation ? textAt(model.text, equation.span).replace(/\s+/g, ' ') : '',
    facts?.variables.get(name)?.summary ?? '',
  ];
  return [
    `${role} **${escapeMarkdown(writeName(name))}**${parts.startsWith(':') ? `:${escapeMarkdown(parts.slice(1))}` : escapeMarkdown(parts)}`,
    ...lines.map(escapeMarkdown),
    roles.join('\n'),
  ];
}

function describeEstimator({ name }: EstimatorChoice): (string | undefined)[] {
  const { title = '', assumptions = [], citation = '', options = {} } = estimators.get(name.value) ?? {};
  const choices = Object.entries(options).map(
    ([option, spec]) =>
      `- \`${option}\`: ${escapeMarkdown(`${spec.summary} (${describeValues(spec)}${spec.default === undefined ? '' : `; default ${describeDefault(spec)}`})`)}`,
  );
  return [
    `**${name.value}**: ${title}`,
    'Beyond the graph, it assumes:',
    assumptions.map((line) => `- ${line}`).join('\n'),
    choices.length > 0 ? `Options:\n\n${choices.join('\n')}` : '',
    `*${citation}*`,
  ];
}

function describeQuestion(
  model: Model,
  question: Question,
  { allowsHtml }: HoverOptions,
): (string | undefined | false)[] {
  const { estimate, identification, formula, valid } = question;
  const notation: Notation = {
    name: (text) => `*${escapeMarkdown(text)}*`,
    subscript: (text) => (allowsHtml ? `<sub>${text}</sub>` : `\\_{${text}}`),
    bracket: (text) => `\\[ ${text} \\]`,
  };
  const isFaulty = !valid && identification.strategy !== 'none';
  const reasons = valid ? reasonsFor(model, question) : [];
  return [
    `**${escapeMarkdown(writeName(estimate.name.value))}**: ${estimandDescriptions[estimate.estimand.value]}`,
    `${escapeMarkdown(describeStrategy(identification))}${isFaulty ? ', which does not work' : ''}. Strategy: \`${identification.strategy}\`.`,
    isFaulty && formula && 'The graph gives this instead:',
    formula ? `> ${writeFormula(formula, notation)}` : identification.identified && 'Its formula is too long to write.',
    reasons.map(({ name, reason }) => `- **${escapeMarkdown(writeName(name))}** ${escapeMarkdown(reason)}`).join('\n'),
  ];
}
