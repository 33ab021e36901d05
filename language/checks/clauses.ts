import { acceptableCodes } from '../../src/model/acceptance.js';
import { mentionsIn } from '../../src/model/expression.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { limits } from '../../src/model/limits.js';
import { isSingle, levelAt, valuesOf, type Estimate, type Model } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import type { Located } from '../../src/model/source.js';
import { declaredValueType, TypeChecker } from '../../src/simulation/expression-types.js';
import { closest, listOf, whole } from '../../src/wording/phrases.js';

export function endsMustDiffer({ treatments, outcome, otherOutcomes }: Estimate): Finding[] {
  return [...treatments, outcome, ...otherOutcomes].flatMap((mention, position, all) => {
    const first = all.findIndex(({ value }) => value === mention.value);
    if (first === position) return [];
    const problem =
      first < treatments.length && position >= treatments.length
        ? 'is both the treatment and the outcome'
        : 'is listed twice';
    return [mismatch(`${writeName(mention.value)} ${problem}. Name two different variables.`, mention)];
  });
}

export function strategyMustBeOne({ through, instrument }: Estimate): Finding[] {
  return through && instrument
    ? [mismatch('through and instrument ask for different strategies. Give each an estimate of its own.', instrument)]
    : [];
}

/** The treatment, the outcome and the variables of `where` and `by` must each be one measured value per row. */
export function rowValuesMustBeMeasured(
  { treatments, outcome, otherOutcomes, where, by }: Estimate,
  model: Model,
): Finding[] {
  const check = (mention: Located<string>, use: string): Finding[] => {
    const variable = model.variables.get(mention.value);
    const name = writeName(mention.value);
    if (variable?.role === 'latent') {
      const message = `${name} is latent, so it cannot be ${use}. If it is measured, declare it with variable.`;
      return [{ code: use.startsWith('in ') ? 'latent-adjusted' : 'not-identified', message, span: mention.span }];
    }
    return variable?.image !== undefined || isSingle(variable)
      ? []
      : [
          mismatch(
            `${name} stands for several columns, so it cannot be ${use}. Declare the one that you mean.`,
            mention,
          ),
        ];
  };
  return [
    ...treatments.flatMap((treatment) => check(treatment, 'the treatment')),
    ...[outcome, ...otherOutcomes].flatMap((own) => check(own, 'the outcome')),
    ...(where ? mentionsIn(where.value) : []).flatMap((mention) => check(mention, 'in where')),
    ...(by?.value ?? []).flatMap((mention) => check(mention, 'in by')),
  ];
}

export function termsMustBeSound({ adjust, estimand }: Estimate, model: Model): Finding[] {
  return (adjust?.value ?? []).flatMap((term) =>
    term.factors.flatMap(({ variable, power, transform, knots }) => {
      if (transform && estimand.value === 'trajectory')
        return [mismatch(`A trajectory takes no ${transform} as a term. Compute a variable with from instead.`, term)];
      if (knots !== undefined && (transform !== 'spline' || !Number.isInteger(knots) || knots < 3 || knots > 12))
        return [mismatch('Only a spline takes a second number: its knots, from 3 to 12.', term)];
      if (transform === 'spline' && power !== 1) return [mismatch('A spline has no powers. Give it more knots.', term)];
      if (!Number.isInteger(power) || power < 1 || power > limits.power) {
        return [mismatch(`A power must be a whole number from 1 to ${limits.power}.`, term)];
      }
      if (power === 1 || model.variables.get(variable.value)?.type !== 'category') return [];
      return [mismatch(`${writeName(variable.value)} is a category, which has no powers. Remove ^${power}.`, term)];
    }),
  );
}

export function contrastMustHaveTwoLevels({ compare, treatments }: Estimate): Finding[] {
  if (!compare) return [];
  const { treated, control } = compare.value;
  if ([treated, control].some(({ length }) => length !== 1 && length !== treatments.length)) {
    return [
      mismatch(
        `Each side needs ${treatments.length === 1 ? 'one level' : `one level, or ${treatments.length}: one for each treatment`}.`,
        compare,
      ),
    ];
  }
  if (treatments.some((_, position) => levelAt(treated, position).value !== levelAt(control, position).value))
    return [];
  return [
    mismatch(
      `Both sides are ${valuesOf(treated).map(writeLiteral).join(', ')}. Compare two different levels.`,
      compare,
    ),
  ];
}

export function whereMustBeACondition({ where }: Estimate, model: Model): Finding[] {
  if (!where) return [];
  const checker = new TypeChecker(model.text, (name) => declaredValueType(model.variables.get(name)), 'condition');
  checker.expect(where.value, 'truth');
  return checker.findings;
}

export function acceptancesMustNameWarnings({ accepted }: Estimate): Finding[] {
  return accepted.flatMap(({ code, reason }) => {
    if (!acceptableCodes.includes(code.value)) {
      const message = `${code.value} is not a warning on an estimate, so it cannot be accepted. These can: ${listOf(acceptableCodes, 'and', Infinity)}.`;
      return [findingAt('unknown-name', message, code, changeTo(code.span, closest(code.value, acceptableCodes)))];
    }
    return reason.value.trim() === '' ? [mismatch('Give the reason. It is shown with each result.', reason)] : [];
  });
}

export function seedMustBeWhole({ seed }: Estimate): Finding[] {
  if (!seed || (Number.isInteger(seed.value) && seed.value <= limits.seed)) return [];
  return [mismatch(`A seed must be a whole number from 0 to ${whole(limits.seed)}.`, seed)];
}
