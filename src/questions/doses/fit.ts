// One estimator on doses: over every imputation, and at every target.
import type { Fit } from '../../estimators/arms/contract.js';
import type { Combination, CurveFit } from '../../estimators/doses/curves.js';
import { writeName } from '../../model/names.js';
import { Random } from '../../stats/random.js';
import { indicesWhere } from '../../stats/vector.js';
import { completions } from '../common/completions.js';
import type { Fits, FitSetting, FittedModel, Fitting } from '../kind-contract.js';
import { estimatorOfDoses } from './adapter.js';
import { combinationOf } from './averages.js';
import type { Responder } from './best.js';
import type { DoseCohort } from './cohort.js';
import { PooledCurves } from './pooled.js';
import { describeScarcity } from './reliability.js';
import type { DosesFields } from './result.js';
import { curvesOfRows } from './rows.js';
import type { DosesKept } from './stored.js';
import { targetsOf } from './targets.js';
import type { CurveTruth } from './truth.js';

const mostRows = 10_000;

export async function fit(
  { descriptor, estimate, cohort, truth }: Fitting<DoseCohort, CurveTruth>,
  setting: FitSetting,
): Promise<Fits<DosesFields, DosesKept>> {
  const { sample } = cohort;
  const targets = targetsOf(estimate, sample);
  const estimator = await estimatorOfDoses(descriptor, estimate.estimand.value, targets, setting);
  const shown = new Random(1, 'rows').shuffle(indicesWhere(sample.rows)).subarray(0, mostRows);
  const predicting = { ...setting, checkpoint: () => setting.checkpoint(1, "the rows' curves") };
  const fits: CurveFit[] = [];
  const responders: (FittedModel & Responder)[] = [];
  for await (const { completion, checkpoint } of completions(cohort, setting)) {
    const { covariates } = completion;
    const own = await estimator.fit({ ...sample, ...completion }, { ...setting, checkpoint });
    fits.push(own);
    responders.push({
      features: covariates.features,
      model: own.model,
      x: covariates.matrix.pickRows(shown),
      respond: (queries) => estimator.respond(own.model as never, queries, predicting),
    });
  }

  const curves = new PooledCurves(fits, cohort, truth);
  const { coefficients, warnings, ...details }: Partial<CurveFit> = fits[0];
  delete details.estimate;
  delete details.meanOf;
  delete details.doubtsOf;
  delete details.isStraight;
  delete details.model;
  const isCurve = estimate.estimand.value === 'curve';
  const slopes = targets.averages.filter(({ kind }) => kind === 'slope');
  const effect = targets.contrast ? curves.measure(targets.effect) : curves.average(slopes.flatMap(({ bins }) => bins));
  const range = curves.rangeOf(targets.contrast ? 1 : Math.min(...slopes.map(({ step }) => step)));
  // An estimator of interventions answers only at the doses that it was given.
  const given = descriptor.kind === 'doses' ? undefined : targets.bands[0];
  const averages = given ? [] : targets.averages;
  const shownEffects = averages.filter(
    ({ kind }) => (isCurve || !targets.contrast) && (kind !== 'slope' || sample.levels.length > 1),
  );
  const shapes = (isCurve || (!given && !targets.contrast)) && effect.se !== null ? curves.shapes(targets, given) : [];
  const unreliable = [
    ...(descriptor.kind === 'doses' && effect.se !== null ? describeScarcity(sample) : []),
    ...curves.doubts([
      [targets.effect, effect],
      ...shownEffects.map(({ bins }): [Combination, Fit] => [combinationOf(bins), curves.average(bins)]),
    ]),
  ];
  const doseName = writeName(estimate.treatments[estimate.treatments.length - 1].value);
  const ownTruth = truth?.average(targets.effect);
  const common = {
    ...(targets.contrast && { contrast: targets.contrast }),
    ...(ownTruth && { truth: ownTruth.value, truthError: ownTruth.error }),
    ...(shownEffects.length > 0 && { doseEffects: shownEffects.map((own) => curves.effect(own)) }),
    ...(shapes.length > 0 && { shapes }),
    ...(coefficients && {
      coefficients: coefficients.map(({ name }, j) => ({
        name: name.replace('$', () => doseName),
        ...valueAndError(curves.pool((own) => own.coefficients?.[j] ?? effect)),
      })),
    }),
  };
  const answer = {
    ...details,
    ...effect,
    unreliable,
    notes: [...targets.notes, ...(details.notes ?? []), ...(effect.notes ?? [])],
  };
  if (!isCurve) return { fit: answer, range, warnings, fields: common };

  const rows = await curvesOfRows(estimate, cohort, targets.bands, shown, responders, truth);
  return {
    fit: {
      ...answer,
      notes: [...answer.notes, ...rows.notes],
      ...(rows.errors && { metrics: { ...answer.metrics, ...rows.errors } }),
    },
    range,
    warnings,
    fields: {
      ...common,
      curve: targets.curve.map((point) => curves.point(point, true)),
      doses: rows.views.map((view, level) => ({
        ...view,
        band: Array.from(targets.bands[level], (dose, i) => curves.point({ level, dose }, i % 2 === 0)),
      })),
      prefer: rows.dosing.prefer,
    },
    stored: { inputs: cohort.covariates, models: responders, kept: { dosing: rows.dosing, exposure: cohort.exposure } },
    tables: rows.tables,
  };
}

const valueAndError = ({ value, se }: Fit): Pick<Fit, 'value' | 'se'> => ({ value, se });
