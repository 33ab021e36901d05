import type { Analysis } from '../../src/model/analysis.js';
import { redeclare } from '../../src/model/declaration-edits.js';
import { InputError } from '../../src/model/finding.js';
import type { Model, Variable } from '../../src/model/model.js';
import { readName, writeName } from '../../src/model/names.js';
import type { Edit, Span } from '../../src/model/source.js';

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

/** The options of `data` that mean this variable, where no column of its name would serve as well. */
export function optionsNaming({ data }: Model, { name, binding, options }: Variable): Span[] {
  if (!data || !(binding ?? options ?? data.isSimulated)) return [];
  return data.options.flatMap((own) =>
    ['cluster', 'weights', 'strata', 'unit', 'time', 'until'].includes(own.name.value) && own.value.value === name
      ? own.value.span
      : [],
  );
}

/** The name that was typed, with or without backticks, if a new variable can have it. */
export function freeName({ variables }: Model, typed: string): string {
  const name = nameIn(typed);
  if (!/^[^`\r\n]+$/.test(name))
    throw new InputError('syntax', 'A name cannot be empty, or hold a backtick or a line break.');
  if (variables.has(name)) throw new InputError('duplicate-name', `${writeName(name)} is already declared.`);
  return name;
}

const nameIn = (typed: string): string => (/^`[^`]+`$/.test(typed) ? readName(typed) : typed.trim().normalize('NFC'));

/** Renames a variable. One that took its column from its name stays bound to that column. */
export function rename(
  { model, findings }: Pick<Analysis, 'model' | 'findings'>,
  variable: Variable,
  typed: string,
): Edit[] {
  if (nameIn(typed) === variable.name) return [];
  const name = freeName(model, typed);
  if (findings.some(({ code }) => code === 'syntax')) {
    throw new InputError(
      'syntax',
      'Fix the syntax errors first: the name may be used in the text that does not parse.',
    );
  }
  const [declaration, ...mentions] = [...occurrencesOf(model, variable), ...optionsNaming(model, variable)].map(
    (span) => ({ span, text: writeName(name) }),
  );
  const takesColumnFromName = model.data?.isSimulated === false && variable.role !== 'latent' && !variable.binding;
  return [
    ...(takesColumnFromName ? redeclare(model, variable, { name, column: variable.name }) : [declaration]),
    ...mentions,
  ];
}
