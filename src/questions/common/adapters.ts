// Lets an estimator that answers for any intervention serve two arms, or a dose.
import type { Setting } from '../../cohort/imputations.js';
import type { Rows, Sample } from '../../data/sample.js';
import { columnsIn } from '../../data/system.js';
import type { FitFunction } from '../../estimators/arms/contract.js';
import { loadAs, type Descriptor } from '../../estimators/descriptor.js';
import { interpolate, type Combination, type DoseEstimator, type Query } from '../../estimators/doses/curves.js';
import type { InterventionFit, SystemSample, Weighted } from '../../estimators/interventions.js';
import type { Estimand, Literal } from '../../model/model.js';
import { Matrix } from '../../stats/matrix.js';
import type { Targets } from '../doses/targets.js';

type Options = Record<string, Literal>;

/** It is part of the stored format. */
interface AverageCurve {
  doses: Float64Array;
  values: Float64Array;
}

function withSystem(sample: Rows): SystemSample {
  const { system } = sample;
  if (!system) throw new Error('The variables of a question were not gathered.');
  return { ...sample, system };
}

/** What a result repeats of a fit. */
export function answerOf(fit: InterventionFit): Omit<InterventionFit, 'estimate' | 'outcomes' | 'stored'> {
  const answer: Partial<InterventionFit> = { ...fit };
  delete answer.estimate;
  delete answer.outcomes;
  delete answer.stored;
  return answer;
}

export async function estimatorOfArms(
  descriptor: Descriptor,
  whole: Sample,
  { imputations }: Setting,
): Promise<FitFunction<Options>> {
  if (descriptor.kind === 'arms') return (await descriptor.load()).fit;
  const { fit } = await loadAs('interventions', descriptor);
  const { system } = withSystem(whole);
  const interventions = [1, 0].map((arm) =>
    columnsIn(system, system.treatments).map(({ values }) => ({ to: values[whole.treated.indexOf(arm)] })),
  );
  const effect = [1, -1].map((weight, at) => ({ at, weight }));
  return async (sample, context) => {
    const own = await fit(withSystem(sample), { ...context, interventions, effect, imputations });
    return { ...answerOf(own), ...own.estimate(effect) };
  };
}

export async function estimatorOfDoses(
  descriptor: Descriptor,
  estimand: Estimand,
  targets: Targets,
  { imputations }: Setting,
): Promise<DoseEstimator<Options>> {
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
      const { freedom, ...answer } = answerOf(own);
      const model: AverageCurve = {
        doses: band,
        values: band.map((dose) => own.estimate(weighted([{ dose, weight: 1 }])).value),
      };
      return {
        ...answer,
        model,
        estimate: (combination) => ({ ...own.estimate(weighted(combination)), ...(freedom && { freedom }) }),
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
