import type { Variable } from './model.js';
import { resolveOptions, type OptionSpecs } from './options.js';

export const declarationOptions = {
  label: { type: 'text', example: '"Age at entry"', summary: 'What sentences, tables and axes call the variable.' },
  unit: { type: 'text', example: '"years"', summary: 'The unit of its numbers.' },
  na: {
    type: 'text',
    example: '"999, -99"',
    summary: "Codes, marks or value labels of a missing value in this variable alone, besides the file's own.",
  },
} as const satisfies OptionSpecs;

export type DeclarationOptions = { [Name in keyof typeof declarationOptions]?: string };

export function declarationOptionsOf(variable: Pick<Variable, 'options'> | undefined): DeclarationOptions {
  return resolveOptions(declarationOptions, variable?.options);
}
