// Lets an estimator that answers for any intervention serve two arms.
import type { Sample } from '../../data/sample.js';
import { columnsIn } from '../../data/system.js';
import { loadAs, type Contracts, type Descriptor } from '../../estimators/descriptor.js';
import { answerOf, withSystem } from '../common/adapters.js';
import type { FitSetting } from '../kind-contract.js';

export async function estimatorOfArms(
  descriptor: Descriptor,
  whole: Sample,
  { imputations }: FitSetting,
): Promise<Contracts['arms']['fit']> {
  if (descriptor.kind === 'arms') return (await descriptor.load()).fit;
  const { fit } = await loadAs('interventions', descriptor);
  const { system } = withSystem(whole);
  const interventions = [1, 0].map((arm) =>
    columnsIn(system, system.treatments).map(({ values }) => ({ to: values[whole.treated.indexOf(arm)] })),
  );
  const effect = [1, -1].map((weight, at) => ({ at, weight }));
  return async (sample, context) => {
    const own = await fit(withSystem(sample), { ...context, interventions, effect, imputations });
    const means = [1, 0].map((at) => own.meanUnder?.(at) ?? own.estimate([{ at, weight: 1 }]));
    return { ...answerOf(own), ...own.estimate(effect), means };
  };
}
