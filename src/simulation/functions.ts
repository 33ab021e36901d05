import { sigmoid } from '../stats/sigmoid.js';

export interface MathFunction {
  /** The fewest and the most inputs. */
  arity: [number, number];
  apply(...inputs: number[]): number;
}

const ofOne = (apply: (x: number) => number): MathFunction => ({ arity: [1, 1], apply });

export const mathFunctions: ReadonlyMap<string, MathFunction> = new Map([
  ['exp', ofOne(Math.exp)],
  ['log', ofOne(Math.log)],
  ['sqrt', ofOne(Math.sqrt)],
  ['abs', ofOne(Math.abs)],
  ['sin', ofOne(Math.sin)],
  ['cos', ofOne(Math.cos)],
  ['tanh', ofOne(Math.tanh)],
  ['sigmoid', ofOne(sigmoid)],
  ['min', { arity: [2, Infinity], apply: Math.min }],
  ['max', { arity: [2, Infinity], apply: Math.max }],
]);
