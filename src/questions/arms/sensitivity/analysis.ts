// The sensitivity check: the rows that an answer is about, and the kind of bound that suits its estimator.
import { hasCovariates, type EncodedDesign } from '../../../data/design.js';
import type { Sample } from '../../../data/sample.js';
import { expanded } from '../../../data/widen.js';
import { inferredArmsOf } from '../../../estimators/arms/populations.js';
import { sparseCategoryOf } from '../../../estimators/arms/sparse-levels.js';
import { withTrimming } from '../../../estimators/arms/trimming.js';
import { averageOf } from '../../../model/model.js';
import { writeName } from '../../../model/names.js';
import type { RunContext } from '../../../tasks/context.js';
import { rounded } from '../../../wording/phrases.js';
import type { CheckResult, Sensitivity } from '../../common/check-result.js';
import { eValuesOfArms, eValuesOfMeans } from '../../common/sensitivity/e-values.js';
import { groupsIn, type Group } from '../../common/sensitivity/groups.js';
import {
  byLeastSquares,
  isFar,
  judged,
  linearFigures,
  nothingLeft,
  regressionOn,
  unsure,
} from '../../common/sensitivity/least-squares.js';
import type { LinearBounds } from '../../common/sensitivity/linear.js';
import type { Checked } from '../../kind-contract.js';
import type { ArmCohort } from '../cohort.js';
import { canCrossFit, learnBoundNuisances, nonparametricBounds, type Nuisances } from './nonparametric.js';
import { likeliestConfounders } from './screening.js';

/** The estimators of one question share what is learned of its rows. */
const learned = new WeakMap<Sample, Map<string, Nuisances>>();

/** The rows that `trim:` leaves, found as the estimator finds them. */
async function trimmedSample(
  whole: ArmCohort['sample'],
  design: EncodedDesign,
  answer: Checked['result'],
): Promise<Sample> {
  const options = { trim: Number(answer.options.trim) || 0 };
  let sample: Sample = { ...whole, covariates: design };
  await withTrimming(sample, { estimand: averageOf(answer.estimand), options }, (kept) => {
    sample = kept;
    return { value: 0, se: null };
  });
  return sample;
}

/** Least squares stands for a linear or logistic regression that agrees with it. */
function isRegression(answer: Checked['result'], { linear }: LinearBounds): boolean {
  const { estimator, chosen = estimator, options } = answer;
  return chosen === 'regression' && options.learner === 'linear' && !isFar(answer, linear);
}

/** Why flexible models cannot be fitted for this answer, if they cannot. */
function obstacleIn(sample: Sample, { estimand, se }: Checked['result']): string | undefined {
  const sparse = sparseCategoryOf(sample, inferredArmsOf(sample, averageOf(estimand)));
  if (sparse) return `With so many levels of ${writeName(sparse.label)}`;
  if (!hasCovariates(sample.covariates)) return 'With no covariates';
  if (se === null) return 'Without a standard error';
  return canCrossFit(sample) ? undefined : 'With so small an arm';
}

/** `sample` is the part of the cohort that the answer is about. */
async function byLearning(
  { sample: whole, bounds: [low, high] }: ArmCohort,
  sample: Sample,
  groups: Group[],
  figures: Sensitivity,
  answer: Checked['result'],
  context: RunContext,
): Promise<CheckResult> {
  const { value, se, interval, label, options } = answer;
  const linear = judged(figures, answer);
  const isLinear = isRegression(answer, figures);
  // Before a regression passes, flexible models must agree with it: a curve that it misses is a confounder too.
  if (se === null || !interval || (isLinear && linear.verdict !== 'pass')) return linear;

  const estimand = averageOf(answer.estimand);
  const key = [estimand, context.seed, Number(options.trim) || 0, isLinear].join();
  const known = learned.get(whole) ?? new Map<string, Nuisances>();
  const ranked = figures.benchmarks.map(({ name }) => name);
  const nuisances =
    known.get(key) ??
    (await learnBoundNuisances(
      sample,
      estimand,
      isLinear ? [] : likeliestConfounders(sample, groups, ranked, context.seed),
      context,
    ));
  learned.set(whole, known.set(key, nuisances));

  const { reference } = nuisances;
  if (isFar({ ...answer, se: Math.max(se, reference.se) }, reference))
    return unsure(
      `Flexible models of the same variables give ${rounded(reference.value, 3)}, so ${label} may be biased with no hidden confounder.`,
      figures,
    );
  if (isLinear) return linear;
  const nonparametric = nonparametricBounds(nuisances, { value, se, interval }, [low - high, high - low]);
  return judged({ ...figures, nonparametric }, answer);
}

export async function sensitivityOf(cohort: ArmCohort, checked: Checked, context: RunContext): Promise<CheckResult> {
  const { result: answer } = checked;
  const { options, trimmed = 0 } = answer;
  const design = Number(options.trim) > 0 ? expanded(cohort.sample.covariates) : cohort.sample.covariates;
  const arms = await trimmedSample(cohort.sample, design, answer);
  const regression = regressionOn(arms, arms.treated, (row) => arms.treated[row] <= 1);
  const eValuesOf = arms.outcomeType === 'binary' ? eValuesOfArms : eValuesOfMeans;
  if (arms.weights ?? arms.clusters?.strata)
    return unsure('Its bounds take no sampling weights or strata.', eValuesOf(regression, answer));
  const groups = groupsIn(design);
  const figures = linearFigures(regression, groups, checked, eValuesOf);
  if (!figures) return unsure(nothingLeft);
  if (Number(options.caliper) > 0 && trimmed > 0)
    return unsure('Its bounds are for all rows, not for those that the caliper keeps. Use aipw with trim.', figures);
  const obstacle = obstacleIn(arms, answer);
  return obstacle === undefined
    ? byLearning(cohort, arms, groups, figures, answer, context)
    : byLeastSquares(figures, answer, obstacle);
}
