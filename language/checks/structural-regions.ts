import { partsOf, variablesIn, type Comparison, type Expression } from '../../src/model/expression.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import { textAt } from '../../src/model/source.js';
import { compileExpression } from '../../src/simulation/evaluate.js';
import { mathFunctions } from '../../src/simulation/functions.js';
import type { Unit } from '../../src/simulation/positivity.js';
import { listOf, rounded } from '../../src/wording/phrases.js';

export interface Region {
  /** `where age > 65 (about 12% of units)` */
  description: string;
  /** In the language's own words, when leaving it out would leave some units. */
  condition?: string;
}

interface Rule {
  text: string;
  holds(unit: Unit): boolean;
}

const opposites: Record<Comparison, Comparison> = {
  '==': '!=',
  '!=': '==',
  '<': '>=',
  '<=': '>',
  '>': '<=',
  '>=': '<',
};

/** Names the units for which `isBarred` holds: by the equations' own conditions, or else by a bound on one covariate. */
export function regionOf(
  text: string,
  units: Unit[],
  isBarred: (unit: Unit) => boolean,
  example: Unit,
  decidedIn: (unit: Unit) => Map<Expression, boolean>,
): Region {
  const barred = new Set(units.filter(isBarred));
  if (barred.size === units.length) return { description: 'for any unit' };
  const isSafe = (rules: Rule[]): boolean =>
    units.every((unit) => barred.has(unit) || !rules.every((rule) => rule.holds(unit)));

  const parts: Rule[][] = [];
  for (let unit: Unit | undefined = example; unit && parts.length < 4;) {
    const own = writtenRules(text, unit, decidedIn(unit));
    const witness: Unit = unit;
    const rules = isSafe(own)
      ? own.reduce(
          (kept, rule) =>
            isSafe(kept.filter((other) => other !== rule)) ? kept.filter((other) => other !== rule) : kept,
          own,
        )
      : boundRules(units, barred, witness);
    if (rules.length === 0) break;
    parts.push(rules);
    unit = [...barred].find((other) => !parts.some((part) => part.every((rule) => rule.holds(other))));
  }
  const drawn = units.filter(({ isDrawn }) => isDrawn);
  const share = drawn.filter((unit) => barred.has(unit)).length / drawn.length;
  const size = share > 0.02 ? ` (about ${Math.round(100 * share)}% of units)` : '';
  if (parts.length === 0) {
    const values = Array.from(
      example.covariates,
      ([name, value]) => `${writeName(name)} = ${typeof value === 'number' ? rounded(value, 2) : writeLiteral(value)}`,
    );
    return { description: `for some units${size}, such as one with ${listOf(values)}` };
  }
  const condition = parts.map((rules) => rules.map((rule) => rule.text).join(' and ')).join(' or ');
  return { description: `where ${condition}${size}`, condition };
}

/** The conditions on covariates alone that the equations tested for this unit, each as it came out. */
function writtenRules(text: string, unit: Unit, decided: Map<Expression, boolean>): Rule[] {
  const isOnCovariates = (condition: Expression): boolean =>
    variablesIn(condition).every((name) => unit.covariates.has(name)) &&
    partsOf(condition).every((part) => part.kind !== 'call' || mathFunctions.has(part.name.value));
  return [...decided]
    .filter(([condition]) => isOnCovariates(condition))
    .map(([condition, holds]) => {
      const written =
        condition.kind === 'binary'
          ? `${textAt(text, condition.left.span)} ${holds ? condition.operator : opposites[condition.operator as Comparison]} ${textAt(text, condition.right.span)}`
          : `${holds ? '' : 'not '}${textAt(text, condition.span)}`;
      return {
        text: written,
        holds: (other) =>
          compileExpression(condition, (name) => () => other.covariates.get(name) ?? NaN)(0) === Number(holds),
      };
    });
}

/** One covariate's value, or all beyond a bound, where every unit is barred. */
function boundRules(units: Unit[], barred: Set<Unit>, witness: Unit): Rule[] {
  const rules = [...witness.covariates].flatMap(([name, own]): Rule[] => {
    const at = (unit: Unit): number => unit.covariates.get(name) as number;
    const free = units.filter((unit) => !barred.has(unit)).map(at);
    const values = new Set(units.map(at));
    if (values.size <= 10 && !free.includes(own as number))
      return [{ text: `${writeName(name)} == ${writeLiteral(own)}`, holds: (unit) => at(unit) === own }];
    return [1, -1].flatMap((sign): Rule[] => {
      const edge = Math.max(...free.map((value) => sign * value));
      if (typeof own !== 'number' || sign * own <= edge) return [];
      const next = Math.min(...[...values].map((value) => sign * value).filter((value) => value > edge));
      const bound =
        [1, 2, 3, 4, 6]
          .flatMap((digits) => [next, (edge + next) / 2].map((value) => Number(value.toPrecision(digits))))
          .find((value) => value > edge && value <= next) ?? next;
      return [
        {
          text: `${writeName(name)} ${sign > 0 ? '>=' : '<='} ${sign * bound}`,
          holds: (unit) => sign * at(unit) >= bound,
        },
      ];
    });
  });
  return rules.filter((rule) => units.filter((unit) => rule.holds(unit)).length >= 0.4 * barred.size).slice(0, 1);
}
