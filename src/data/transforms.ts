// Functions and splines of a variable, as factors of a term.
import { InputError } from '../model/finding.js';
import type { Factor, Transform } from '../model/model.js';
import { writeName } from '../model/names.js';
import { splineTerms } from '../stats/splines.js';

/** A function of a number, or one curved term of a natural cubic spline in it. It is part of the stored format. */
export type Curve = Exclude<Transform, 'spline'> | { knots: number[]; term: number };

const functions = { log: Math.log, sqrt: Math.sqrt, exp: Math.exp, abs: Math.abs };
const usualKnots = 4;

/** Tells a variable from each function of it. No name has a line break. */
export function keyOfFactor({ variable, transform, knots = usualKnots }: Factor): string {
  return transform ? [variable.value, transform, knots].join('\n') : variable.value;
}

export function factorOfKey(key: string): { variable: string; transform?: Transform; knots: number } {
  const [variable, ...rest] = key.split('\n');
  return { variable, transform: rest.at(0) as Transform | undefined, knots: Number(rest.at(1)) };
}

export function curved(curve: Curve, value: number, label: string): number {
  if (typeof curve !== 'string') return splineTerms(value, curve.knots)[curve.term];
  const result = functions[curve](value);
  if (Number.isFinite(result)) return result;
  const name = writeName(label);
  throw new InputError(
    'bad-value',
    `${curve}(${name}) has no value where ${name} is ${value}. Use spline(${name}), or compute a variable that allows for it, as in from (log(${name} + 1)).`,
  );
}
