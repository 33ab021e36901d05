import { variablesIn } from '../../src/model/expression.js';
import { mismatch, type Finding } from '../../src/model/finding.js';
import type { Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { TypeChecker } from '../../src/simulation/expression-types.js';

/** The data say what type each column has. */
export function computationsMustBeSound({ text, data, variables }: Model): Finding[] {
  return [...variables.values()].flatMap(({ name, binding, image }) => {
    if (binding?.kind !== 'computed') return [];
    if (image) return [mismatch('An image is read from its columns, and cannot be computed.', binding)];
    if (data?.isSimulated)
      return [
        mismatch(`Simulated data have no columns to compute from. Write ${writeName(name)} := … instead.`, binding),
      ];
    if (variablesIn(binding.expression).length === 0)
      return [
        mismatch(
          'This names no column, so it is the same in every row. Write a column without quotes, or in backticks.',
          binding,
        ),
      ];
    const checker = new TypeChecker(text, () => 'unknown', 'condition');
    checker.typeOf(binding.expression);
    return checker.findings;
  });
}
