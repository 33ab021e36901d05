// Lets an estimator that answers for any intervention serve a dose.
import { loadAs, type Contracts, type Descriptor } from '../../estimators/descriptor.js';
import { interpolate, type Combination, type Query } from '../../estimators/doses/curves.js';
import type { Weighted } from '../../estimators/interventions.js';
import type { Estimand } from '../../model/model.js';
import { Matrix } from '../../stats/matrix.js';
import { answerOf, withSystem } from '../common/adapters.js';
import type { FitSetting } from '../kind-contract.js';
import type { Targets } from './targets.js';

/** It is part of the stored format. */
interface AverageCurve {
  doses: Float64Array;
  values: Float64Array;
}

export async function estimatorOfDoses(
  descriptor: Descriptor,
  estimand: Estimand,
  targets: Targets,
  { imputations }: FitSetting,
): Promise<Contracts['doses']> {
  if (descriptor.kind === 'doses') return descriptor.load();
  const { fit } = await loadAs('interventions', descriptor);
  const band = estimand === 'curve' ? targets.bands[0] : new Float64Array();
  const asked = [...targets.effect, ...(estimand === 'curve' ? targets.curve : [])].map(({ dose }) => dose);
  const doses = [...new Set([...asked, ...band])];
  const weighted = (combination: Omit<Combination[number], 'level'>[]): Weighted =>
    combination.map(({ dose, weight }) => ({ at: doses.indexOf(dose), weight }));
  return {
    respond: alongAverageCurve,
    fit: async (sample, context) => {
      const interventions = doses.map((to) => [{ to }]);
      const own = await fit(withSystem(sample), {
        ...context,
        estimand,
        interventions,
        effect: weighted(targets.effect),
        imputations,
      });
      const { degreesOfFreedom, ...answer } = answerOf(own);
      const model: AverageCurve = {
        doses: band,
        values: band.map((dose) => own.estimate(weighted([{ dose, weight: 1 }])).value),
      };
      return {
        ...answer,
        model,
        estimate: (combination) => ({
          ...own.estimate(weighted(combination)),
          ...(degreesOfFreedom && { degreesOfFreedom }),
        }),
      };
    },
  };
}

/** These estimators give one curve for all rows. */
export function alongAverageCurve({ doses: grid, values }: AverageCurve, queries: Query[]): Matrix[] {
  return queries.map(
    ({ doses }) =>
      new Matrix(
        doses.rows,
        doses.columns,
        doses.values.map((dose) => interpolate(grid, values, dose)),
      ),
  );
}
