import type { OptionSpec } from '../model/options.js';

export const recipeOption = {
  type: 'choice',
  choices: ['default', 'paper'],
  default: 'default',
  summary: 'paper gives the method and settings as published. Other options still override it.',
} as const satisfies OptionSpec;
