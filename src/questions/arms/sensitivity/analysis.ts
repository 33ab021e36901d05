// The sensitivity check: the rows that an answer is about, and the kind of bound that suits its estimator.
import { designOn, hasCovariates, type EncodedDesign } from '../../../data/design.js';
import type { Rows, Sample } from '../../../data/sample.js';
import { expanded } from '../../../data/widen.js';
import { inferredArmsOf } from '../../../estimators/arms/populations.js';
import { sparseCategoryOf } from '../../../estimators/arms/sparse-levels.js';
import { withTrimming } from '../../../estimators/arms/trimming.js';
import { averageOf } from '../../../model/model.js';
import { writeName } from '../../../model/names.js';
import { clustersOn } from '../../../stats/errors.js';
import { indicesWhere, pick } from '../../../stats/vector.js';
import type { Answered } from '../../../study/answer.js';
import type { ArmCohort, DoseCohort } from '../../../study/cohort.js';
import { exposureIn } from '../../../study/refutation/exposure.js';
import type { RunContext } from '../../../tasks/context.js';
import { rounded } from '../../../wording/phrases.js';
import type { CheckResult, Sensitivity } from '../../common/check-result.js';
import { eValuesOfArms, eValuesOfDoses, eValuesOfMeans } from '../../common/sensitivity/e-values.js';
import { groupsIn, type Group } from '../../common/sensitivity/groups.js';
import { linearBounds, type LinearBounds, type Regression } from '../../common/sensitivity/linear.js';
import { describeEValues, expected, judge } from '../../common/sensitivity/verdict.js';
import { canCrossFit, learnIngredients, nonparametricBounds, type Ingredients } from './nonparametric.js';
import { likeliestConfounders } from './screening.js';

type Answer = Answered['result'];

/** The estimators of one question share what is learned of its rows. */
const learned = new WeakMap<Sample, Map<string, Ingredients>>();

/** The rows that `trim:` leaves, found as the estimator finds them. */
async function trimmedSample(whole: ArmCohort['sample'], design: EncodedDesign, answer: Answer): Promise<Sample> {
  const options = { trim: Number(answer.options.trim) || 0 };
  let sample: Sample = { ...whole, covariates: design };
  await withTrimming(sample, { estimand: averageOf(answer.estimand), options }, (kept) => {
    sample = kept;
    return { value: 0, se: null };
  });
  return sample;
}

/** An imputed outcome is not data. */
function regressionOn(sample: Rows, exposure: Float64Array, isCompared: (row: number) => boolean): Regression {
  const { covariates, outcome, clusters, recorded } = sample;
  const rows = indicesWhere(sample.rows, (row) => recorded?.[row] !== 0 && isCompared(row));
  if (rows.length === sample.rows) return { covariates, outcome, clusters, exposure };
  return {
    covariates: designOn(covariates, rows),
    outcome: pick(outcome, rows),
    clusters: clusters && clustersOn(clusters, rows),
    exposure: pick(exposure, rows),
  };
}

/** Whether bounds about the other estimate would say little of this one. */
function isFar({ value, se }: Answer, other: { value: number; se: number }): boolean {
  return Math.abs(value - other.value) > Math.max(2 * (se ?? other.se), Math.abs(value) / 4);
}

/** Least squares stands for a linear or logistic regression that agrees with it. */
function isRegression(answer: Answer, { linear }: LinearBounds): boolean {
  const { estimator, chosen = estimator, options } = answer;
  return chosen === 'regression' && options.learner === 'linear' && !isFar(answer, linear);
}

/** Why flexible models cannot be fitted for this answer, if they cannot. */
function obstacleIn(sample: Sample, { estimand, se }: Answer): string | undefined {
  const sparse = sparseCategoryOf(sample, inferredArmsOf(sample, averageOf(estimand)));
  if (sparse) return `With so many levels of ${writeName(sparse.label)}`;
  if (!hasCovariates(sample.covariates)) return 'With no covariates';
  if (se === null) return 'Without a standard error';
  return canCrossFit(sample) ? undefined : 'With so small an arm';
}

function unsure(reason: string, figures?: Sensitivity): CheckResult {
  const found = [reason, ...(figures ? describeEValues(figures) : [])].join(' ');
  return { name: 'sensitivity', verdict: 'inconclusive', expected, found, ...figures };
}

function judged(figures: Sensitivity, answer: Answer): CheckResult {
  return { name: 'sensitivity', expected, ...judge(figures, answer), ...figures };
}

function byLeastSquares(figures: Sensitivity, answer: Answer, obstacle: string): CheckResult {
  if (!isFar(answer, figures.linear)) return judged(figures, answer);
  const gap = `its ${rounded(figures.linear.value, 3)} is far from the effect by ${answer.label}`;
  return unsure(`${obstacle}, only a linear regression has bounds, and ${gap}.`, figures);
}

/** `sample` is the part of the cohort that the answer is about. */
async function byLearning(
  { sample: whole, bounds: [low, high] }: ArmCohort,
  sample: Sample,
  groups: Group[],
  figures: Sensitivity,
  answer: Answer,
  context: RunContext,
): Promise<CheckResult> {
  const { value, se, interval, label, options } = answer;
  const linear = judged(figures, answer);
  const isLinear = isRegression(answer, figures);
  // Before a regression passes, flexible models must agree with it: a curve that it misses is a confounder too.
  if (se === null || !interval || (isLinear && linear.verdict !== 'pass')) return linear;

  const estimand = averageOf(answer.estimand);
  const key = [estimand, context.seed, Number(options.trim) || 0, isLinear].join();
  const known = learned.get(whole) ?? new Map<string, Ingredients>();
  const ranked = figures.benchmarks.map(({ name }) => name);
  const ingredients =
    known.get(key) ??
    (await learnIngredients(
      sample,
      estimand,
      isLinear ? [] : likeliestConfounders(sample, groups, ranked, context.seed),
      context,
    ));
  learned.set(whole, known.set(key, ingredients));

  const { reference } = ingredients;
  if (isFar({ ...answer, se: Math.max(se, reference.se) }, reference))
    return unsure(
      `Flexible models of the same variables give ${rounded(reference.value, 3)}, so ${label} may be biased with no hidden confounder.`,
      figures,
    );
  if (isLinear) return linear;
  const nonparametric = nonparametricBounds(ingredients, { value, se, interval }, [low - high, high - low]);
  return judged({ ...figures, nonparametric }, answer);
}

export async function sensitivityOf(
  cohort: ArmCohort | DoseCohort,
  { result: answer, risks }: Pick<Answered, 'result' | 'risks'>,
  context: RunContext,
): Promise<CheckResult> {
  const { options, trimmed = 0 } = answer;
  const isTrimming = Number(options.trim) > 0;
  const design = isTrimming ? expanded(cohort.sample.covariates) : cohort.sample.covariates;
  const arms = cohort.kind === 'binary' ? await trimmedSample(cohort.sample, design, answer) : undefined;
  const regression = arms
    ? regressionOn(arms, arms.treated, (row) => arms.treated[row] <= 1)
    : regressionOn(cohort.sample, exposureIn(cohort, answer.contrast), () => true);
  const groups = groupsIn(design);
  const bounds = linearBounds(regression, groups, answer);
  if (!bounds) return unsure('A linear regression leaves no variance for a confounder to explain.');
  const eValuesOf = cohort.sample.outcomeType !== 'binary' ? eValuesOfMeans : arms ? eValuesOfArms : eValuesOfDoses;
  const figures: Sensitivity = { ...bounds, ...eValuesOf(regression, answer, risks) };

  if (Number(options.caliper) > 0 && trimmed > 0)
    return unsure('Its bounds are for all rows, not for those that the caliper keeps. Use aipw with trim.', figures);
  if (cohort.kind !== 'binary' || !arms) return byLeastSquares(figures, answer, 'For a dose');
  const obstacle = obstacleIn(arms, answer);
  return obstacle === undefined
    ? byLearning(cohort, arms, groups, figures, answer, context)
    : byLeastSquares(figures, answer, obstacle);
}
