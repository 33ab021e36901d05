import { mentionsIn } from '../../src/model/expression.js';
import { TypeChecker, type ValueType } from '../../src/model/expression-types.js';
import type { Finding } from '../../src/model/finding.js';
import { limits } from '../../src/model/limits.js';
import type { Estimate, Model, Variable } from '../../src/model/model.js';
import { writeLiteral, writeName } from '../../src/model/names.js';
import type { Located } from '../../src/model/source.js';
import { whole } from '../../src/model/wording.js';

function mismatch(message: string, { span }: { span: Finding['span'] }): Finding {
  return { code: 'type-mismatch', message, span };
}

export function endsMustDiffer({ treatment, outcome }: Estimate): Finding[] {
  if (treatment.value !== outcome.value) return [];
  return [
    mismatch(
      `${writeName(outcome.value)} is both the treatment and the outcome. Name two different variables.`,
      outcome,
    ),
  ];
}

/** The treatment, the outcome and the variables of `where` must each be one measured value per row. */
export function rowValuesMustBeMeasured({ treatment, outcome, where }: Estimate, model: Model): Finding[] {
  const check = (mention: Located<string>, use: string): Finding[] => {
    const variable = model.variables.get(mention.value);
    const name = writeName(mention.value);
    if (variable?.role === 'latent') {
      const message = `${name} is latent, so it cannot be ${use}. If it is measured, declare it with variable.`;
      return [{ code: use === 'in where' ? 'latent-adjusted' : 'not-identified', message, span: mention.span }];
    }
    const isSingle = (variable?.binding?.kind ?? 'column') === 'column';
    return isSingle
      ? []
      : [
          mismatch(
            `${name} stands for several columns, so it cannot be ${use}. Declare the one that you mean.`,
            mention,
          ),
        ];
  };
  return [
    ...check(treatment, 'the treatment'),
    ...check(outcome, 'the outcome'),
    ...(where ? mentionsIn(where.value) : []).flatMap((mention) => check(mention, 'in where')),
  ];
}

export function termsMustBePolynomial({ adjust }: Estimate, model: Model): Finding[] {
  return (adjust?.value ?? []).flatMap((term) =>
    term.factors.flatMap(({ variable, power }) => {
      if (!Number.isInteger(power) || power < 1 || power > limits.power) {
        return [mismatch(`A power must be a whole number from 1 to ${limits.power}.`, term)];
      }
      if (power === 1 || model.variables.get(variable.value)?.type !== 'category') return [];
      return [mismatch(`${writeName(variable.value)} is a category, which has no powers. Remove ^${power}.`, term)];
    }),
  );
}

export function contrastMustHaveTwoLevels({ compare }: Estimate): Finding[] {
  if (!compare || compare.value.treated.value !== compare.value.control.value) return [];
  return [
    mismatch(`Both sides are ${writeLiteral(compare.value.treated.value)}. Compare two different levels.`, compare),
  ];
}

/** A category or a binary variable may be coded with numbers or with text; only the data say which. */
function declaredType(variable: Variable | undefined): ValueType {
  return variable?.type === 'real' || variable?.type === 'count' ? 'number' : 'unknown';
}

export function whereMustBeACondition({ where }: Estimate, model: Model): Finding[] {
  if (!where) return [];
  const checker = new TypeChecker(model.text, (name) => declaredType(model.variables.get(name)));
  checker.expect(where.value, 'truth');
  return checker.findings;
}

export function seedMustBeWhole({ seed }: Estimate): Finding[] {
  if (!seed || (Number.isInteger(seed.value) && seed.value <= limits.seed)) return [];
  return [mismatch(`A seed must be a whole number from 0 to ${whole(limits.seed)}.`, seed)];
}
