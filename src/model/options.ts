import type { Literal, Option } from './model.js';
import { writeLiteral } from './names.js';

/** `paper` is the default under `recipe: paper`, where that differs. `otherwise` is that under another option's value. */
export type OptionSpec = {
  summary: string;
  paper?: Literal;
  otherwise?: { option: string; is: Literal; value: Literal };
} & (
  | { type: 'number' | 'integer'; min: number; max: number; default?: number }
  | { type: 'boolean'; default?: boolean }
  | { type: 'text'; example: string; default?: string }
  | { type: 'choice'; choices: readonly string[]; default?: string }
);

export type OptionSpecs = Record<string, OptionSpec>;

export type OptionValues<Specs extends OptionSpecs> = {
  [Name in keyof Specs]: Specs[Name] extends { choices: readonly (infer Choice)[] }
    ? Choice
    : Specs[Name] extends { type: 'boolean' }
      ? boolean
      : number;
};

export function accepts(spec: OptionSpec, value: Literal): boolean {
  if (spec.type === 'text') return true;
  if (spec.type === 'boolean') return typeof value === 'boolean';
  if (spec.type === 'choice') return typeof value === 'string' && spec.choices.includes(value);
  if (typeof value !== 'number' || value < spec.min || value > spec.max) return false;
  return spec.type === 'number' || Number.isInteger(value);
}

export function describeValues(spec: OptionSpec): string {
  if (spec.type === 'text') return `text, such as ${spec.example}`;
  if (spec.type === 'boolean') return 'true | false';
  if (spec.type === 'choice') return spec.choices.map(writeChoice).join(' | ');
  return `${spec.type === 'integer' ? 'a whole number' : 'a number'} from ${spec.min} to ${spec.max}`;
}

export function writeChoice(choice: string): string {
  return /^\w+$/.test(choice) ? choice : writeLiteral(choice);
}

export function describeDefault(spec: OptionSpec): string {
  const { paper, otherwise } = spec;
  return [
    String(spec.default ?? ''),
    ...(paper === undefined ? [] : [`in the paper's recipe, ${String(paper)}`]),
    ...(otherwise ? [`with ${otherwise.option}: ${String(otherwise.is)}, ${String(otherwise.value)}`] : []),
  ].join('; ');
}

/** The written options over the defaults of their recipe. */
export function resolveOptions(specs: OptionSpecs, written: Option[] = []): Record<string, Literal> {
  const values: Record<string, Literal> = {};
  const has = (option: string, is: Literal): boolean =>
    written.some(({ name, value }) => name.value === option && value.value === is);
  for (const [name, spec] of Object.entries(specs)) {
    const { paper, otherwise } = spec;
    const value =
      otherwise && has(otherwise.option, otherwise.is)
        ? otherwise.value
        : ((has('recipe', 'paper') ? paper : undefined) ?? spec.default);
    if (value !== undefined) values[name] = value;
  }
  for (const { name, value } of written) {
    const spec = Object.hasOwn(specs, name.value) ? specs[name.value] : undefined;
    if (spec && accepts(spec, value.value))
      values[name.value] = spec.type === 'text' ? String(value.value) : value.value;
  }
  return values;
}
