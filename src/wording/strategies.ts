import type { Identification, Strategy } from '../model/analysis.js';
import { listNames } from './phrases.js';

export const strategyDescriptions: Record<Strategy, string> = {
  backdoor: 'adjustment',
  'front-door': 'the front door',
  general: 'a general formula',
  instrument: 'an instrument',
  'model-based': 'a model of a latent variable',
  none: 'no strategy',
};

/** `Uses the front door through m, given w` */
export function describeStrategy(
  { strategy, adjust, through, instruments }: Pick<Identification, 'strategy' | 'adjust' | 'through' | 'instruments'>,
  list: (names: string[]) => string = listNames,
): string {
  const given = adjust.length > 0 ? `, given ${list(adjust)}` : '';
  return {
    backdoor: `Adjusts for ${list(adjust) || 'nothing'}`,
    'front-door': `Uses the front door through ${list(through)}${given}`,
    general: 'Identified by a general formula, and by no adjustment set',
    instrument: `Uses ${list(instruments)} as ${instruments.length === 1 ? 'an instrument' : 'instruments'}${given}`,
    'model-based': `Relies on a model of ${through.length > 0 ? `the latent mediator ${list(through)}` : 'a latent category'}${given}`,
    none: 'Not identified',
  }[strategy];
}
