import { roles } from '../../src/model/model.js';

const declarationForm = 'variable age, weight: real';

/** The words that start a statement, each with an example of that statement. */
export const statementForms: ReadonlyMap<string, string> = new Map([
  ['model', 'model Smoking'],
  ['data', 'data "table.csv" (missing: drop)'],
  ...roles.map((role): [string, string] => [role, role === 'variable' ? declarationForm : `${role} x: binary`]),
  ['estimate', 'estimate effect: ate of t on y { adjust x }'],
]);

/** The words that start a clause of an estimate, each with an example of that clause. */
export const clauseForms: ReadonlyMap<string, string> = new Map([
  ['adjust', 'adjust age, age^2, sex'],
  ['compare', 'compare "new" vs "old"'],
  ['where', 'where age >= 40'],
  ['using', 'using ipw, aipw(folds: 10)'],
  ['seed', 'seed 7'],
]);

export const edgeForm = 'age, sex -> t, y';
export const arrows: ReadonlySet<string> = new Set(['->', '<->']);

export function isRole(word: string): boolean {
  return (roles as readonly string[]).includes(word);
}
