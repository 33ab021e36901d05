// The `check` clause.
import { checkKinds, isCheckName } from '../../src/model/checks.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { setsValues, type Estimate, type Model } from '../../src/model/model.js';
import { closest, listOf } from '../../src/wording/phrases.js';
import { optionsMustFit } from './options.js';

export function checksMustFit({ checks, estimand, outcome, plans }: Estimate, { variables }: Model): Finding[] {
  const names = Object.keys(checkKinds);
  const hasContrast = !setsValues(estimand.value) && plans.length !== 1;
  return (checks?.value ?? []).flatMap(({ name, options }, place, all) => {
    if (!isCheckName(name.value))
      return findingAt(
        'unknown-name',
        `There is no check ${name.value}. Use ${listOf(names, 'or')}.`,
        name,
        changeTo(name.span, closest(name.value, names)),
      );
    if (all.findIndex((other) => other.name.value === name.value) < place)
      return findingAt('duplicate-name', `${name.value} is listed twice. Remove one.`, name);
    if (variables.get(outcome.value)?.image)
      return mismatch('An image has no single effect to check. Its result has metrics instead.', name);
    if (!hasContrast && (name.value === 'placebo' || name.value === 'sensitivity'))
      return mismatch(
        `${name.value} checks a difference between two treatments, and this estimate has none. Remove it.`,
        name,
      );
    return optionsMustFit(name.value, checkKinds[name.value].options, options);
  });
}
