import { limits } from './limits.js';
import type { Literal, Option } from './model.js';

export type OptionSpec = { summary: string } & (
  | { type: 'number' | 'integer'; min: number; max: number; default: number }
  | { type: 'choice'; choices: readonly string[]; default?: string }
);

export type OptionSpecs = Record<string, OptionSpec>;

export type OptionValues<Specs extends OptionSpecs> = {
  [Name in keyof Specs]: Specs[Name] extends { choices: readonly (infer Choice)[] } ? Choice : number;
};

export const dataOptions = {
  missing: { type: 'choice', choices: ['drop'], summary: 'What to do with rows that lack a value.' },
} as const satisfies OptionSpecs;

export const simulationOptions = {
  rows: { type: 'integer', min: 1, max: limits.simulatedRows, default: 1000, summary: 'How many rows to draw.' },
} as const satisfies OptionSpecs;

export function accepts(spec: OptionSpec, value: Literal): boolean {
  if (spec.type === 'choice') return typeof value === 'string' && spec.choices.includes(value);
  if (typeof value !== 'number' || value < spec.min || value > spec.max) return false;
  return spec.type === 'number' || Number.isInteger(value);
}

export function describeValues(spec: OptionSpec): string {
  if (spec.type === 'choice') return spec.choices.join(' | ');
  return `${spec.type === 'integer' ? 'a whole number' : 'a number'} from ${spec.min} to ${spec.max}`;
}

/** The written options over the defaults. */
export function resolveOptions(specs: OptionSpecs, written: Option[] = []): Record<string, Literal> {
  const values: Record<string, Literal> = {};
  for (const [name, spec] of Object.entries(specs)) if (spec.default !== undefined) values[name] = spec.default;
  for (const { name, value } of written) values[name.value] = value.value;
  return values;
}
