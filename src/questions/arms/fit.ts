// One estimator on two arms: over every imputation, and in every subgroup.
import { hasCovariates, type EncodedDesign } from '../../data/design.js';
import type { Sample } from '../../data/sample.js';
import type { Fit } from '../../estimators/arms/contract.js';
import { fitPropensity } from '../../estimators/arms/propensity.js';
import { fit as fitRegression } from '../../estimators/arms/regression/fit.js';
import { propensityByLevel } from '../../estimators/arms/sparse-levels.js';
import { balanceOf, overlapOf } from '../../estimators/arms/weight-diagnostics.js';
import { InputError } from '../../model/finding.js';
import { averageOf, valuesOf } from '../../model/model.js';
import { designDfOf } from '../../stats/errors.js';
import { hasFewEvents, within, type Range } from '../../stats/inference/contrasts.js';
import { variance } from '../../stats/vector.js';
import { during } from '../../tasks/context.js';
import { completions } from '../common/completions.js';
import { poolFits } from '../common/pooling.js';
import type { Fits, FitSetting, FittedModel, Fitting } from '../kind-contract.js';
import { estimatorOfArms } from './adapter.js';
import { tablesOf } from './baseline.js';
import type { ArmCohort } from './cohort.js';
import { completedSample } from './completed.js';
import { crossedIfNeeded } from './crossing.js';
import { describeCurvature, fitsLines } from './curvature.js';
import { summariseEffects } from './effects-summary.js';
import { describeMissedVariation, projectEffects, testProjections, type Projection } from './heterogeneity.js';
import { projectOnGroups, testProjection, type Slopes } from './projection.js';
import { describeScarcity, describeSparseLevels } from './reliability.js';
import type { ArmsFields } from './result.js';
import { compared, scalingOf } from './scales.js';
import type { ArmsKept } from './stored.js';
import { Subgroups } from './subgroups.js';
import type { ArmsTruth } from './truth.js';

export async function fit(
  { descriptor, estimate, cohort, truth }: Fitting<ArmCohort, ArmsTruth>,
  setting: FitSetting,
): Promise<Fits<ArmsFields, ArmsKept>> {
  const estimator = await estimatorOfArms(descriptor, cohort.sample, setting);
  const estimand = estimate.estimand.value;
  const by = valuesOf(estimate.by?.value);
  const grouping = by.flatMap((name) => cohort.covariates.filter(({ variable }) => variable === name));
  const width = cohort.bounds[1] - cohort.bounds[0];
  const range: Range = [-width, width];
  const noise = 1e-9 * Math.sqrt(variance(cohort.sample.outcome));

  const scale = estimate.scale?.value ?? 'difference';
  const scaling = scalingOf(scale, cohort.sample, cohort.isCount, cohort.bounds);
  const subgroups = new Subgroups(grouping, scaling);
  const [fits, projections, models]: [Fit[], Projection[], FittedModel[]] = [[], [], []];
  const isLinear = fitsLines(descriptor, setting.options);
  // For one category, the differences between its groups are the projection.
  const isProjected =
    scale === 'difference' &&
    !setting.isBrief &&
    (grouping.length > 1 || grouping.some(({ series }) => !series.levels));
  const slopes: (Slopes | undefined)[] = [];
  const bends: string[] = [];
  let isCrossed: boolean | undefined = by.length > 0 && descriptor.takesProducts ? undefined : false;
  for await (const { completion, checkpoint } of completions(cohort, setting)) {
    const plain = completedSample(descriptor, cohort, completion, setting);
    const context = { ...setting, checkpoint, estimand: averageOf(estimand), wantsEffects: estimand === 'cate' };
    const afterwards = { ...context, checkpoint: () => checkpoint(1, 'subgroups') };
    const fitOn = async (sample: Sample, own: typeof context): Promise<Fit> => {
      const result = await estimator(sample, own);
      return result.se !== null && result.se < noise ? { ...result, se: 0 } : result;
    };
    const { sample, whole }: { sample: typeof plain; whole: Fit } = await crossedIfNeeded(
      plain,
      by,
      isCrossed,
      (own, isFirst) => fitOn(own, isFirst ? context : afterwards),
    );
    isCrossed = sample !== plain;
    const fitAverage = (own: Sample): Promise<Fit> => fitOn(own, { ...afterwards, wantsEffects: false });
    // Matching on more terms matches each less closely, so it may not move even where it is biased.
    const byRegression = async (own: Sample): Promise<Fit> => ({
      ...(await fitRegression(own, {
        ...afterwards,
        wantsEffects: false,
        options: { learner: 'linear', arms: 'separate' },
      })),
      chosen: 'regression',
    });
    const bendsIn = (
      own: Sample & { covariates: EncodedDesign },
      straight: Fit,
      isFirst: boolean,
    ): Promise<string[]> | string[] =>
      isFirst && (descriptor.matchesOnTerms ?? isLinear) && !setting.isBrief
        ? describeCurvature(
            own,
            straight,
            scale,
            descriptor.matchesOnTerms && !straight.trimmed ? byRegression : fitAverage,
          )
        : [];
    bends.push(...(await bendsIn(sample, whole, fits.length === 0)));
    fits.push(whole);
    if (whole.model) models.push({ features: sample.covariates.features, model: whole.model });
    await subgroups.add(plain, whole, async (part, isFirst) => {
      const own = await fitAverage(part);
      return { ...own, warnings: [...(own.warnings ?? []), ...(await bendsIn(part, own, isFirst))] };
    });
    if (isProjected) slopes.push(await projectOnGroups(sample, whole, grouping, fitAverage, afterwards));
    if (whole.effects && by.length === 0)
      projections.push(...(await projectEffects(plain, whole, during(context, 1, 1))));
  }

  const { sample } = cohort;
  const completeDf = sample.clusters ? designDfOf(sample.clusters) : Infinity;
  const { effects: raw, warnings = [], notes = [], ...pooled } = poolFits(fits, completeDf);
  delete pooled.scores;
  delete pooled.model;
  delete pooled.within;
  if (raw?.every(Number.isFinite) === false)
    throw new InputError('run-failed', 'a row has no finite effect. Look for extreme values in the covariates.');
  const effects = raw?.map((effect) => within(range, effect));
  const ofGroups = subgroups.report(descriptor.adjusts);
  const line = testProjection(slopes);
  const { tables, ...described } = setting.isBrief ? {} : tablesOf(cohort, pooled);
  const unreliable = [
    ...(pooled.unreliable ?? []),
    ...describeScarcity(sample, pooled, descriptor.adjusts),
    ...((descriptor.absorbs ?? sample.system)
      ? []
      : describeSparseLevels(sample, averageOf(estimand), 'folds' in descriptor.options)),
  ];
  const lacksOutcomes = !descriptor.adjusts && sample.recorded !== undefined && hasCovariates(sample.covariates);
  return {
    fit: {
      ...(!sample.system && unweighted(sample, pooled)),
      ...pooled,
      ...(lacksOutcomes && { restrictions: ['that have an outcome'] }),
      unreliable,
      notes: [
        ...notes,
        ...ofGroups.notes,
        ...(line.p !== null && !fits[0].scores
          ? ['The slopes and their test are from the doubly robust scores of aipw, since this estimator has none.']
          : []),
        ...([pooled, ...ofGroups.fits].some(({ risks }) => hasFewEvents(risks))
          ? [
              'Where events are few, after weighting, intervals are built from score intervals and not from the standard error.',
            ]
          : []),
      ],
    },
    range,
    fields: {
      contrast: cohort.contrast,
      scale,
      ...(cohort.isCount && { isCount: true }),
      ...compared(fits, sample, scaling, completeDf),
      ...(estimate.by && {
        subgroups: ofGroups.subgroups,
        heterogeneity: line.p === null ? ofGroups.heterogeneity : { ...line, pOfGroups: ofGroups.heterogeneity.p },
      }),
      ...described,
      ...(effects && {
        effects: summariseEffects(
          effects,
          (grouping.length > 0 ? grouping : cohort.covariates).map(({ series }) => series),
        ),
        ...(!estimate.by && { heterogeneity: testProjections(projections) }),
      }),
      ...(truth?.effect && { truth: truth.effect.value, truthError: truth.effect.error }),
    },
    warnings: [...warnings, ...bends, ...describeMissedVariation(projections), ...ofGroups.warnings],
    stored:
      models.length > 0
        ? { inputs: cohort.covariates, models, kept: Number.isFinite(width) ? { largestEffect: width } : {} }
        : undefined,
    tables: {
      ...tables,
      ...(effects && {
        'effects.csv': `row,effect\n${Array.from(effects, (effect, i) => `${cohort.rows[i] + 1},${effect}\n`).join('')}`,
      }),
    },
  };
}

/** An estimator that weights nothing leaves the arms as they were observed. */
function unweighted(sample: Sample, { balance }: Pick<Fit, 'balance'>): Pick<Fit, 'balance' | 'overlap'> {
  if (balance ?? !hasCovariates(sample.covariates)) return {};
  return {
    overlap: overlapOf(sample, propensityByLevel(sample) ?? fitPropensity(sample).fitted),
    ...(sample.covariates.names.length > 0 && { balance: balanceOf(sample) }),
  };
}
