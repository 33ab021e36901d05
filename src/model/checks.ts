// The checks that an estimate can ask for.
import type { OptionSpecs } from './options.js';

const repeats = {
  type: 'integer',
  min: 10,
  max: 10_000,
  default: 20,
  summary: 'How many times the estimator is run again.',
} as const;

export const checkKinds = {
  placebo: {
    summary: 'A made-up treatment, given to the same kinds of rows, should have no effect.',
    options: { repeats },
  },
  subset: { summary: 'Leaving out a fifth of the rows should move the estimate only by chance.', options: { repeats } },
  random_cause: { summary: 'Adjusting for pure noise as well should change nothing.', options: { repeats } },
  sensitivity: { summary: 'How strong a hidden confounder would have to be to explain the effect away.', options: {} },
} as const satisfies Record<string, { summary: string; options: OptionSpecs }>;

export type CheckName = keyof typeof checkKinds;

export function isCheckName(name: string): name is CheckName {
  return Object.hasOwn(checkKinds, name);
}
