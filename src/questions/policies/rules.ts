import { levelIndex, type Series } from '../../data/series.js';
import type { Rule } from './result.js';

/** Whether a rule treats each row. */
export function treatedBy(rule: Rule, variables: Series[]): (row: number) => boolean {
  if ('treat' in rule) return () => rule.treat;
  const series = variables.find(({ label }) => label === rule.variable);
  if (!series) throw new Error(`The column ${rule.variable} was not read.`);
  const [yes, no] = [rule.yes, rule.no].map((branch) => treatedBy(branch, variables));
  const codes = new Set('levels' in rule ? rule.levels.map((level) => levelIndex(series, level)) : []);
  return (row) => (('cut' in rule ? series.values[row] <= rule.cut : codes.has(series.values[row])) ? yes : no)(row);
}
