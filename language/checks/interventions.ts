// Checks of the estimands that set their treatments to values.
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { setsValues, type Estimate, type Model } from '../../src/model/model.js';
import { writeLiteral } from '../../src/model/names.js';
import { textAt } from '../../src/model/source.js';

export function clausesMustSuitInterventions(estimate: Estimate, { text }: Model): Finding[] {
  const { estimand, treatments, at, compare, by } = estimate;
  if (!setsValues(estimand.value)) return [];
  const findings: Finding[] = [];
  if (compare) {
    const values = [...compare.value.treated, ...compare.value.control].map(({ span }) => textAt(text, span));
    const message = `A ${estimand.value} has no contrast. List the values to set with at.`;
    findings.push(
      findingAt('type-mismatch', message, compare, at ? [] : changeTo(compare.span, `at ${values.join(', ')}`)),
    );
  }
  if (by) findings.push(mismatch('by compares two arms within groups. Choose one group with where.', by));
  if (at && at.value.length % treatments.length !== 0) {
    const message = `With ${treatments.length} treatments, at takes its values ${treatments.length} at a time, one for each. It has ${at.value.length}.`;
    findings.push(mismatch(message, at));
  }
  const repeated =
    treatments.length === 1 && at?.value.find(({ value }, i, all) => all.findIndex((own) => own.value === value) < i);
  if (repeated) findings.push(mismatch(`${writeLiteral(repeated.value)} is listed twice. Remove one.`, repeated));
  return findings;
}
