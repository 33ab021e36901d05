import { estimators, estimatorsServing } from '../../src/estimators/registry.js';
import { changeTo, type Finding } from '../../src/model/finding.js';
import type { Estimate } from '../../src/model/model.js';
import { closest, listOf } from '../../src/model/wording.js';
import { optionsMustFit } from './options.js';

export function estimatorsMustFit({ using, estimand }: Estimate): Finding[] {
  const fitting = estimatorsServing(estimand.value).map(({ name }) => name);
  const choices = `For ${estimand.value}, use ${listOf(fitting, 'or', Infinity)}.`;
  return (using?.value ?? []).flatMap(({ name: { value: name, span }, options }): Finding[] => {
    const descriptor = estimators.get(name);
    if (!descriptor) {
      const fixes = changeTo(span, closest(name, fitting));
      return [{ code: 'unknown-estimator', message: `There is no estimator ${name}. ${choices}`, span, fixes }];
    }
    if (!fitting.includes(name)) {
      const message = `${name} does not estimate ${estimand.value}. ${choices}`;
      return [{ code: 'estimator-mismatch', message, span, fixes: changeTo(span, 'auto') }];
    }
    return optionsMustFit(name, descriptor.options, options);
  });
}
