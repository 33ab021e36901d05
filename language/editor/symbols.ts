import type { Analysis } from '../../src/model/analysis.js';
import { InputError } from '../../src/model/finding.js';
import type { Model, Variable } from '../../src/model/model.js';
import { readName, writeLiteral, writeName } from '../../src/model/names.js';
import { insertAt, textAt, type Edit, type Span } from '../../src/model/source.js';
import { kindOf, spanOf } from '../syntax/tokens.js';
import { tokenize } from '../syntax/parse.js';
import { isRole } from '../syntax/words.js';

/** The variable that is declared or mentioned at an offset, and the word there. */
export function variableAt(model: Model, offset: number): { variable: Variable; span: Span } | undefined {
  const declarations = Array.from(model.variables.values(), ({ name, span }) => ({ value: name, span }));
  const word = [...declarations, ...model.mentions].find(({ span }) => span.start <= offset && offset <= span.end);
  const variable = word && model.variables.get(word.value);
  return variable && { variable, span: word.span };
}

/** The declaration first, then each mention. */
export function occurrencesOf(model: Model, variable: Variable): Span[] {
  return [
    variable.span,
    ...model.mentions
      .filter(({ value }) => value === variable.name)
      .map(({ span }) => span)
      .sort((a, b) => a.start - b.start),
  ];
}

/** Renames a variable. One that took its column from its name stays bound to that column. */
export function rename({ model, findings }: Analysis, variable: Variable, typed: string): Edit[] {
  const name = /^`[^`]+`$/.test(typed) ? readName(typed) : typed.trim().normalize('NFC');
  if (name === variable.name) return [];
  if (!/^[^`\r\n]+$/.test(name))
    throw new InputError('syntax', 'A name cannot be empty, or hold a backtick or a line break.');
  if (model.variables.has(name)) throw new InputError('duplicate-name', `${writeName(name)} is already declared.`);
  if (findings.some(({ code }) => code === 'syntax')) {
    throw new InputError(
      'syntax',
      'Fix the syntax errors first: the name may be used in the text that does not parse.',
    );
  }
  const [declaration, ...mentions] = occurrencesOf(model, variable).map((span) => ({ span, text: writeName(name) }));
  const takesColumnFromName = model.data?.isSimulated === false && variable.role !== 'latent' && !variable.binding;
  return [...(takesColumnFromName ? keepColumn(model.text, variable, declaration) : [declaration]), ...mentions];
}

/** `from` binds one variable, so a member of a list moves to a declaration of its own. */
function keepColumn(text: string, variable: Variable, renamed: Edit): Edit[] {
  const tokens = tokenize(text);
  const at = tokens.findIndex((token) => token.startOffset === variable.span.start);
  const first = tokens.findLastIndex((token, i) => i < at && isRole(kindOf(token))) + 1;
  let last = at;
  while (kindOf(tokens.at(last + 1)) === ',') last += 2;
  const end = (variable.doseOf ?? variable.range)?.span.end ?? spanOf(tokens[variable.type ? last + 2 : last]).end;
  const binding = ` from ${writeLiteral(variable.name)}`;
  if (first === last)
    return [
      {
        span: { start: variable.span.start, end },
        text: renamed.text + textAt(text, { start: variable.span.end, end }) + binding,
      },
    ];

  const listEnd = spanOf(tokens[last]).end;
  const type = textAt(text, { start: listEnd, end });
  const comment = variable.documentation ? `/** ${variable.documentation} */\n` : '';
  const own = `\n${comment}${variable.role} ${renamed.text}${type}${binding}`;
  const removed =
    at < last
      ? { start: variable.span.start, end: tokens[at + 2].startOffset }
      : { start: spanOf(tokens[at - 2]).end, end: listEnd };
  return removed.end === end ? [{ span: removed, text: own }] : [{ span: removed, text: '' }, insertAt(end, own)];
}
