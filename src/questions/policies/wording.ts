import { writeLiteral, writeName } from '../../model/names.js';
import type { Rule } from './result.js';

type Split = Exclude<Rule, { treat: boolean }>;

function sideOf(split: Split, isYes: boolean, name: string): string {
  if ('cut' in split) {
    const cut = split.isDate ? `"${new Date(split.cut * 86_400_000).toISOString().slice(0, 10)}"` : split.cut;
    return `${name} ${isYes ? '<=' : '>'} ${cut}`;
  }
  const [own, others] = isYes ? [split.levels, split.others] : [split.others, split.levels];
  if (own.length > others.length) return others.map((level) => `${name} != ${writeLiteral(level)}`).join(' and ');
  return own.map((level) => `${name} == ${writeLiteral(level)}`).join(' or ');
}

/** Whom a rule treats, as a condition. */
export function conditionOf(rule: Rule, nameOf: (variable: string) => string = writeName): string {
  if ('treat' in rule) return String(rule.treat);
  const [yes, no] = [true, false].map((isYes) => sideOf(rule, isYes, nameOf(rule.variable)));
  const [inner, side, leaf, other] = 'treat' in rule.no ? [rule.yes, yes, rule.no, no] : [rule.no, no, rule.yes, yes];
  if ('treat' in inner) return inner.treat ? side : other;
  const bracketed = (condition: string): string => (condition.includes(' or ') ? `(${condition})` : condition);
  const second = conditionOf(inner, nameOf);
  return 'treat' in leaf && leaf.treat ? `${other} or ${second}` : `${bracketed(side)} and ${bracketed(second)}`;
}
