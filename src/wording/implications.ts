import { writeName } from '../model/names.js';
import { rounded } from './phrases.js';

export function describeClaim({ between, given }: { between: string[]; given: string[] }): string {
  return `${between.map(writeName).join(' ⊥ ')}${given.length > 0 ? ` | ${given.map(writeName).join(', ')}` : ''}`;
}

export function describeTest({
  p,
  correlation,
  violated,
}: {
  p: number | null;
  correlation: number | null;
  violated: boolean;
}): string {
  return `${violated ? 'rejected' : 'not rejected'}: correlation ${rounded(correlation ?? 0, 2)}, adjusted p ${rounded(p ?? 1, 2)}`;
}
