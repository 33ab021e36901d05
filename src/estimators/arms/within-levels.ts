// A doubly robust estimate where a category has too many levels to be learned: the arms are compared within each level.
import type { Category } from '../../data/design.js';
import { subsample, weighted, type Sample } from '../../data/sample.js';
import type { Average } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { clustersOf } from '../../stats/errors.js';
import { withinLevels } from '../../stats/fixed-effects.js';
import { Glm } from '../../stats/glm.js';
import { weakPenalty } from '../../stats/learners/learn.js';
import { linearLearners, type LearnerChoice } from '../../stats/learners/names.js';
import { Matrix } from '../../stats/matrix.js';
import { dot, indicesWhere, standardScores, sum } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import { compareArms, scoresOf, sharesOf, standardisedMeans } from './arm-means.js';
import type { Fit, FitContext } from './contract.js';
import { linearEffects } from './effects.js';
import { foldsOf, unitsOfArm } from './folds.js';
import { describeChoices } from './nuisances.js';
import { fitCountOf, learnOutcomes } from './outcome-learners.js';
import { absorbingModel, columnsBeside, ifRowsAllow } from './outcome-models.js';
import { inferredArmsOf, membershipOf, populations } from './populations.js';
import { armRowsByLevel, hasUnseenLevel, sparseCategoryOf, weightsWithinLevels } from './sparse-levels.js';
import { narrowing, requireArmsIn } from './trimming.js';
import { describeWeights } from './weight-diagnostics.js';

type Context = FitContext<{ learner: LearnerChoice }>;

const folds = 5;
const rowsForLearning = 40;

/** Without cross-fitting, small levels do no harm so long as each has both arms. */
export function categoryToStratify(
  sample: Sample,
  { estimand, options }: FitContext<{ folds: number }>,
): Category | undefined {
  const arms = inferredArmsOf(sample, estimand);
  const category = sparseCategoryOf(sample, arms);
  return category && (options.folds > 1 || category.isAbsorbed || hasUnseenLevel(sample, category, arms))
    ? category
    : undefined;
}

export async function fitWithinLevels(whole: Sample, sparse: Category, context: Context): Promise<Fit> {
  const { estimand } = context;
  const name = writeName(sparse.label);
  const [controls, treated] = armRowsByLevel(whole, sparse);
  const rows = indicesWhere(whole.rows, (row) => controls[sparse.of[row]] > 0 && treated[sparse.of[row]] > 0);
  const sample = subsample(whole, rows);
  requireArmsIn(sample, `Comparing the arms within levels of ${name}`, 'Merge its levels.');
  const category = { ...sparse, of: rows.map((row) => sparse.of[row]) };
  const { share, membership, weights } = weightsByLevel(sample, category, estimand);
  const columns = columnsBeside(sample.covariates, category);
  const propensity = propensityWithin(sample, category, share, columns);
  const learned = await learnOutcomeTerms(sample, category, columns, context);
  const models = absorbingModel(sample, {
    category,
    weights,
    // With the propensity score as a term, a wrong model of the outcome does less harm (Robins, Mark and Newey, 1992).
    columns: [...columns, ...learned.columns, ...(columns.length > 0 ? [propensity] : [])],
    modifiers: ifRowsAllow(sample, [...columns, ...learned.modifiers]),
  });
  const means = standardisedMeans(models, sharesOf(membership));
  const { values, ofControl } = scoresOf(models, means, membership);
  const spread = (valueAt: (i: number) => number): Float64Array => {
    const all = new Float64Array(whole.rows);
    rows.forEach((row, i) => (all[row] = valueAt(i)));
    return all;
  };
  const { trimmed = 0, restrictions } = narrowing(whole, estimand, rows, `in levels of ${name} that have both arms`);
  const average: Fit = {
    ...compareArms(sample, means),
    ...describeWeights(sample, weights, propensity),
    ...(trimmed > 0 && { trimmed, restrictions }),
    scores: {
      values: spread((i) => values[i]),
      ofControl: spread((i) => ofControl[i]),
      membership: spread((i) => membership[i]),
      weights: spread((i) => weights[i]),
    },
    notes: [
      `${name} has too many levels to learn in each arm, so the arms are weighted to match within each level${trimmed > 0 ? `, without the ${counted(trimmed, 'row')} in levels that have one arm` : ''}.`,
      ...models.notes,
      ...describeChoices(learned),
    ],
  };
  return context.wantsEffects ? linearEffects(average, sample, models, whole) : average;
}

/** Each row's level's share of treated rows, its part in the population, and weights that give both arms that population in every level. */
function weightsByLevel(
  sample: Sample,
  category: Category,
  estimand: Average,
): Record<'share' | 'membership' | 'weights', Float64Array> {
  const [control, treated] = armRowsByLevel({ ...sample, recorded: undefined }, category, sample.weights);
  const share = Float64Array.from(category.of, (level) => treated[level] / (control[level] + treated[level]));
  const membership =
    estimand === 'ato'
      ? weighted(
          sample,
          share.map((e) => populations.ato.tilt(e)),
        )
      : membershipOf(sample, estimand);
  return { share, membership, weights: weightsWithinLevels(sample, category, membership) };
}

/** From the level's own odds, and how a row's covariates differ from those of its level (after Mundlak, 1978). */
function propensityWithin(
  { treated, weights }: Sample,
  category: Category,
  share: Float64Array,
  columns: Float64Array[],
): Float64Array {
  if (columns.length === 0) return share;
  const x = Matrix.ofColumns([
    share.map(() => 1),
    share.map((e) => Math.log(e / (1 - e))),
    ...columns.map((column) => withinLevels(column, category)),
  ]);
  const include = weighted(
    { weights },
    treated.map((arm) => Number(arm <= 1)),
  );
  return new Glm(
    x,
    treated.map((arm) => Number(arm === 1)),
    'logistic',
    { include, penalty: weakPenalty },
  ).fitted;
}

/** Terms for what straight lines miss: each arm's outcome less its level's effect, by learners that saw none of that level. */
async function learnOutcomeTerms(
  sample: Sample,
  category: Category,
  columns: Float64Array[],
  context: Context,
): Promise<{ columns: Float64Array[]; modifiers: Float64Array[]; choices: string[] }> {
  const { learner } = context.options;
  const none = { columns: [], modifiers: [], choices: [] };
  const hasRows = armRowsByLevel(sample, category).every((counts) => sum(counts) >= rowsForLearning);
  if (linearLearners.includes(learner) || columns.length === 0 || !hasRows) return none;
  const { residuals, shared } = absorbingModel(sample, { category, columns, modifiers: [] });
  const names = columns.map((_, j) => String(j));
  const levelled: Sample = {
    ...sample,
    covariates: { matrix: Matrix.ofColumns([residuals.map(() => 1), ...columns]), names, variables: names },
    outcome: residuals.map((own, row) => own + (shared?.predictors[Math.min(sample.treated[row], 1)][row] ?? 0)),
    outcomeType: 'continuous',
    clusters: clustersOf(category.of),
  };
  if (unitsOfArm(levelled, 1) < folds) return none;
  const split = foldsOf(levelled, folds, context, folds * fitCountOf(learner, levelled));
  const { outcomes, choices } = await learnOutcomes(levelled, learner, split);
  const [untreated, exposed] = outcomes;
  const difference = exposed.map((value, row) => value - untreated[row]);
  const varies = dot(difference, difference) - sum(difference) ** 2 / sample.rows > 1e-9 * dot(difference, difference);
  return { columns: outcomes.map(standardScores), modifiers: varies ? [standardScores(difference)] : [], choices };
}
