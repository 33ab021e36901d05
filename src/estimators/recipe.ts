import type { Literal } from '../model/expression.js';
import type { OptionSpec, OptionSpecs } from '../model/options.js';

export const recipeOption = {
  type: 'choice',
  choices: ['default', 'paper'],
  default: 'default',
  summary: 'paper gives the method and settings as published. Other options still override it.',
} as const satisfies OptionSpec;

/** These options, with the defaults that a paper gives some of them. */
export function withPaper<Specs extends OptionSpecs>(
  specs: Specs,
  published: Partial<Record<keyof Specs, Literal>>,
): Specs {
  return Object.fromEntries(
    Object.entries(specs).map(([name, spec]) => [name, { ...spec, paper: published[name] ?? spec.paper }]),
  ) as Specs;
}
