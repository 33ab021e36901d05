import { roles, type Role } from '../../src/model/model.js';

const declarationForms: Partial<Record<Role, string>> = {
  variable: 'variable age, weight: real',
  dose: 'dose d in [0, 80]',
};

/** The words that start a statement, each with an example of that statement. */
export const statementForms: ReadonlyMap<string, string> = new Map([
  ['model', 'model Smoking'],
  ['data', 'data "table.csv" (missing: drop)'],
  ...roles.map((role): [string, string] => [role, declarationForms[role] ?? `${role} x: binary`]),
  ['place', 'place age at 0.1, 0.5'],
  ['estimate', 'estimate effect: ate of t on y { adjust x }'],
]);

/** The words that start a clause of an estimate, each with an example of that clause. */
export const clauseForms: ReadonlyMap<string, string> = new Map([
  ['adjust', 'adjust age, age^2, sex'],
  ['through', 'through tar'],
  ['instrument', 'instrument distance'],
  ['compare', 'compare "new" vs "old"'],
  ['at', 'at 0.1, 0.5'],
  ['where', 'where age >= 40'],
  ['by', 'by sex'],
  ['scale', 'scale ratio'],
  ['cost', 'cost 25'],
  ['prefer', 'prefer lower'],
  ['plan', 'plan always: chemo = 1, radio = [1, 0, 1]'],
  ['horizon', 'horizon 5'],
  ['after', 'after 1'],
  ['unit', 'unit "P017"'],
  ['using', 'using ipw, aipw(folds: 10)'],
  ['check', 'check placebo, sensitivity'],
  ['seed', 'seed 7'],
  ['accept', 'accept positivity-overlap "Why it does not matter here"'],
]);

export const edgeForm = 'age, sex -> t, y';
export const equationForm = 'y := 2 * t + normal(0, 1)';
export const arrows: ReadonlySet<string> = new Set(['->', '<->']);

export function isRole(word: string): boolean {
  return (roles as readonly string[]).includes(word);
}
