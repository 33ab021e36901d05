import { changeTo, findingAt, type Finding } from '../model/finding.js';
import type { Estimate } from '../model/model.js';
import { closest, listOf } from '../wording/phrases.js';
import { describeNeed, estimators, estimatorsServing, shortfallOf, type Need } from './registry.js';

export function unservedMessage(need: Need): string {
  const others = estimatorsServing(need).map(({ name }) => name);
  if (others.length > 0)
    return `No estimator is picked unasked for ${describeNeed(need)}. If the graph fits it, write: using ${listOf(others, 'or')}`;
  return `No estimator serves ${describeNeed(need)}, so this estimate can be checked but not run.`;
}

/** Holds an estimate's estimators to what it needs. With no `using`, that none fits is a warning until it is run. */
export function estimatorsMustFit({ using, questionSpan }: Estimate, need: Need): Finding[] {
  const fitting = estimatorsServing(need).map(({ name }) => name);
  if (!using)
    return fitting.includes('auto') ? [] : [findingAt('no-estimator', unservedMessage(need), { span: questionSpan })];
  const choices =
    fitting.length > 0 ? `For ${describeNeed(need)}, use ${listOf(fitting, 'or', Infinity)}.` : unservedMessage(need);
  return using.value.flatMap(({ name, span }) => {
    const descriptor = estimators.get(name.value);
    if (!descriptor) {
      return [
        findingAt(
          'unknown-estimator',
          `There is no estimator ${name.value}. ${choices}`,
          name,
          changeTo(name.span, closest(name.value, fitting)),
        ),
      ];
    }
    const shortfall = shortfallOf(descriptor, need);
    const fixes = fitting.slice(0, 4).flatMap((other) => changeTo(span, other));
    return shortfall ? [findingAt('estimator-mismatch', `${name.value} ${shortfall}. ${choices}`, name, fixes)] : [];
  });
}
