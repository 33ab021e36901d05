// Linear and logistic models of the outcome, fitted on all the rows that have one, with what their errors need.
import { slopeColumnsOf, type Category, type Design } from '../../data/design.js';
import { armNames, fittedRowsOf, recordedArms, weighted, type Arm, type Sample } from '../../data/sample.js';
import { attempt, InputError } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { FixedEffectsRegression, meansByLevel } from '../../stats/fixed-effects.js';
import { familyOf, Glm, type Family } from '../../stats/glm.js';
import { Hat } from '../../stats/inference/hat.js';
import { Matrix } from '../../stats/matrix.js';
import { sigmoid } from '../../stats/sigmoid.js';
import { dot, isConstant, mean, standardScores, sum, sumOver, tabulate } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import { armRowsByLevel, hasUnseenLevel, rowsByLevel, sparseCategoryOf, weightsWithinLevels } from './sparse-levels.js';

export interface OutcomeModels {
  /** For each arm, each row's expected outcome. */
  means: Float64Array[];
  /** 0 in a row that was not fitted on. */
  residuals: Float64Array;
  hat: Hat;
  /** How much a weighted sum of one arm's means moves with each row's outcome. */
  loadingsOn(arm: Arm, weights: Float64Array): Float64Array;
  /** Of one model for both arms: each arm's linear predictor, but for any absorbed effects that they share. */
  shared?: { family: Family; predictors: Float64Array[] };
  notes: string[];
}

const indicatorOf = (arms: Float64Array, arm: Arm): Float64Array => arms.map((own) => Number(own === arm));
const noiseScales = (family: Family, slopes: () => Float64Array): Float64Array | undefined =>
  family === 'logistic' ? slopes().map(Math.sqrt) : undefined;

/** A model that passes through every row has no residuals from which to judge its error. `share` of the rows are fitted on. */
export function requireRowsForOutcomes(sample: Sample, arms: readonly Arm[], share = 1): void {
  const { columns } = sample.covariates.matrix;
  for (const arm of arms) {
    const rows = sum(indicatorOf(recordedArms(sample), arm));
    if (Math.floor(share * rows) > columns) continue;
    const shortfall = `${counted(rows, `${armNames[arm]} row`)} cannot fit an outcome model with ${counted(columns, 'coefficient')}`;
    throw new InputError(
      'estimator-mismatch',
      `${shortfall}. Adjust for fewer terms, or use regression(arms: pooled), ipw or a penalised learner.`,
    );
  }
}

/** An arm that is not `inferred` is the whole population, and needs only its mean. */
function separateModels(sample: Sample, inferred: readonly Arm[]): OutcomeModels {
  requireRowsForOutcomes(sample, inferred);
  const { covariates, outcome, rows } = sample;
  const [arms, family] = [recordedArms(sample), familyOf(sample.outcomeType)];
  const regressions = ([0, 1] as const).map((arm) => ({
    x: inferred.includes(arm) ? covariates.matrix : new Matrix(rows, 1, new Float64Array(rows).fill(1)),
    weights: weighted(sample, indicatorOf(arms, arm)),
  }));
  const models = regressions.map(({ x, weights }) => new Glm(x, outcome, family, { include: weights }));
  const scales = noiseScales(family, () => arms.map((arm, row) => (arm > 1 ? 1 : models[arm].slope(row))));
  return {
    means: models.map(({ fitted }) => fitted),
    residuals: arms.map((arm, row) => (arm > 1 ? 0 : outcome[row] - models[arm].fitted[row])),
    hat: new Hat(regressions, { scales }),
    loadingsOn: (arm, weights) =>
      models[arm].loadingsOn(
        regressions[arm].x.transposeTimes(weights.map((own, row) => own * models[arm].slope(row))),
      ),
    notes: [],
  };
}

/** Ones, and the columns that the treatment's effect may vary with, in the rows that have it. */
function treatmentColumns({ treated }: Sample, modifiers: Float64Array[]): Float64Array[] {
  return [treated.map(() => 1), ...modifiers].map((column) =>
    column.map((value, row) => (treated[row] === 1 ? value : 0)),
  );
}

function requireEffect(isRedundant: boolean, { residualDf }: Hat): void {
  if (isRedundant)
    throw new InputError(
      'positivity-separation',
      'The covariates fix the treatment, so its effect cannot be told from theirs.',
    );
  if (residualDf < 1)
    throw new InputError(
      'estimator-mismatch',
      'Its outcome model has a coefficient for every row. Adjust for fewer terms.',
    );
}

/** One model for both arms: the adjustment terms, the treatment, and its products with the `modifiers`. */
function sharedModel(sample: Sample, modifiers: Float64Array[]): OutcomeModels {
  const { outcome, rows } = sample;
  const [x, include, family] = [
    sample.covariates.matrix,
    weighted(sample, fittedRowsOf(sample)),
    familyOf(sample.outcomeType),
  ];
  const z = Matrix.ofColumns([outcome.map(() => 1), ...modifiers]);
  const design = x.withColumns(treatmentColumns(sample, modifiers));
  const model = new Glm(design, outcome, family, { include });
  const scales = noiseScales(family, () => tabulate(rows, (row) => model.slope(row)));
  const hat = new Hat([{ x: design, weights: include }], { scales });
  requireEffect(model.redundant.includes(x.columns), hat);
  const [untreated, shift] = [x.times(model.coefficients), z.times(model.coefficients.slice(x.columns))];
  const predictors = [untreated, untreated.map((value, row) => value + shift[row])];
  const means = family === 'logistic' ? predictors.map((own) => own.map(sigmoid)) : predictors;
  return {
    means,
    hat,
    residuals: outcome.map((value, row) => include[row] && value - model.fitted[row]),
    loadingsOn(arm, weights) {
      const pulls =
        family === 'linear' ? weights : weights.map((own, row) => own * means[arm][row] * (1 - means[arm][row]));
      return model.loadingsOn(
        Float64Array.of(...x.transposeTimes(pulls), ...z.transposeTimes(pulls).map((own) => arm * own)),
      );
    },
    shared: { family, predictors },
    notes: [],
  };
}

export interface Absorbing {
  category: Category;
  /** The columns of both arms, and those whose products with the treatment join them. */
  columns: Float64Array[];
  modifiers: Float64Array[];
  /** Of the rows, in the fit. */
  weights?: Float64Array;
  /** Whether each arm has its own effect of each level. */
  isByArm?: boolean;
}

/** Least squares with a category's effects absorbed. A logistic model with so many effects would be biased (Neyman and Scott, 1948). */
export function absorbingModel(sample: Sample, absorbing: Absorbing): OutcomeModels {
  const { category, columns, modifiers, weights = weighted(sample, fittedRowsOf(sample)), isByArm = false } = absorbing;
  const { outcome, treated } = sample;
  const levelsAt = (armAt: (row: number) => number): Pick<Category, 'of' | 'count'> =>
    isByArm ? { of: category.of.map((level, row) => 2 * level + armAt(row)), count: 2 * category.count } : category;
  const levels = levelsAt((row) => Number(treated[row] === 1));
  const all = [...columns, ...treatmentColumns(sample, modifiers)];
  const model = new FixedEffectsRegression(all, outcome, levels, weights);
  requireEffect(!isByArm && model.redundant.includes(columns.length), model.hat);
  const [ofOutcome, ...ofColumns] = [outcome, ...all].map((own) => meansByLevel(own, levels, weights));
  const totals = rowsByLevel({ ...category, ...levels }, weights);
  const effects = ofOutcome.map(
    (own, level) => own - sumOver(all.length, (j) => model.coefficients[j] * ofColumns[j][level]),
  );
  const typical = dot(effects, totals) / sum(totals);
  const arms = ([0, 1] as const).map((arm) => {
    const x = Matrix.ofColumns([
      ...columns,
      ...[outcome.map(() => 1), ...modifiers].map((own) => own.map((value) => arm * value)),
    ]);
    const [own, predictor] = [levelsAt(() => arm), x.times(model.coefficients)];
    const means = predictor.map((value, row) => value + (totals[own.of[row]] > 0 ? effects[own.of[row]] : typical));
    return { x, levels: own, predictor, means };
  });
  const name = writeName(category.label);
  return {
    means: arms.map(({ means }) => means),
    residuals: model.residuals,
    hat: model.hat,
    loadingsOn(arm, shares) {
      const asked = rowsByLevel({ ...category, ...arms[arm].levels }, shares);
      const gradient = arms[arm].x.transposeTimes(shares).map((own, j) => own - dot(asked, ofColumns[j]));
      return model
        .loadingsOn(gradient)
        .map((own, row) => weights[row] && own + (asked[levels.of[row]] * weights[row]) / totals[levels.of[row]]);
    },
    shared: { family: 'linear', predictors: arms.map(({ predictor, means }) => (isByArm ? means : predictor)) },
    notes: [
      `The ${counted(new Set(category.of).size, 'level')} of ${name} are fixed effects${isByArm ? ' in each arm' : ' that both arms share'}${sample.outcomeType === 'binary' ? ', in a linear probability model' : ''}.`,
    ],
  };
}

export function columnsBeside({ matrix }: Design, { columns }: Pick<Category, 'columns'>): Float64Array[] {
  return slopeColumnsOf(matrix).filter((_, j) => !columns.includes(j + 1));
}

function hasRowsFor(sample: Sample, slopes: number): boolean {
  const arms = recordedArms(sample);
  return ([0, 1] as const).every((arm) => sum(indicatorOf(arms, arm)) > 5 * slopes);
}

/** These columns, if each arm has rows enough for slopes of its own in them. */
export function ifRowsAllow(sample: Sample, modifiers: Float64Array[]): Float64Array[] {
  return hasRowsFor(sample, modifiers.length) ? modifiers : [];
}

/** The design's columns, with those of these categories changed so that a level that an arm lacks has the others' mean effect. */
function modifiersDespite(sample: Sample, categories: Category[]): Float64Array[] {
  const ofLevels = categories.flatMap((category) => {
    const [control, treated] = armRowsByLevel(sample, category);
    const isSeen = Float64Array.from(category.of, (level) => Number(control[level] > 0 && treated[level] > 0));
    const shares = rowsByLevel(category, isSeen).map((size) => size / sum(isSeen));
    return [...shares.keys()]
      .filter((level) => shares[level] > 0)
      .slice(1)
      .map((level) => isSeen.map((seen, row) => seen && Number(category.of[row] === level) - shares[level]));
  });
  const replaced = categories.flatMap(({ columns }) => columns);
  return [...slopeColumnsOf(sample.covariates.matrix).filter((_, j) => !replaced.includes(j + 1)), ...ofLevels];
}

/** A model for each arm. Where an arm lacks a level of the population, the other arm says what that level does. */
export function modelsByArm(sample: Sample, inferred: readonly Arm[], membership: Float64Array): OutcomeModels {
  const { covariates } = sample;
  const lacking = (covariates.categories ?? []).filter((own) => hasUnseenLevel(sample, own, inferred, membership));
  const category = sparseCategoryOf(sample, inferred);
  if (category && (category.isAbsorbed || lacking.includes(category))) {
    const columns = columnsBeside(covariates, category);
    const isByArm =
      !hasUnseenLevel(sample, category, [0, 1]) && mean(armRowsByLevel(sample, category).map(sum)) > 2 * category.count;
    const weights = isByArm ? undefined : weightsWithinLevels(sample, category, membership);
    return absorbingModel(sample, { category, columns, weights, modifiers: ifRowsAllow(sample, columns), isByArm });
  }
  if (lacking.length === 0) return separateModels(sample, inferred);
  const note = `A level of ${lacking.map(({ label }) => writeName(label)).join(' or ')} that one arm lacks is given the mean effect of the others.`;
  return { ...sharedModel(sample, ifRowsAllow(sample, modifiersDespite(sample, lacking))), notes: [note] };
}

const rowsPerLogisticLevel = 30;

/** One model, with the treatment as a term, and any products with it that were written. */
export function pooledModel(sample: Sample): OutcomeModels {
  const category = sparseCategoryOf(sample);
  const modifiers = (sample.modifiers ?? []).flatMap(({ values }) =>
    isConstant(values) ? [] : [standardScores(values)],
  );
  const suitsLogistic =
    sample.outcomeType === 'binary' && sample.rows >= rowsPerLogisticLevel * (category?.columns.length ?? 0);
  return category && (category.isAbsorbed || !suitsLogistic)
    ? absorbingModel(sample, { category, columns: columnsBeside(sample.covariates, category), modifiers })
    : sharedModel(sample, modifiers);
}

/** Least squares whatever the outcome, by arm if the rows allow; or, where they allow nothing, the arms' means. It is for judging other estimators. */
export function workingModel(sample: Sample): OutcomeModels {
  const linear = { ...sample, outcomeType: 'continuous' } as const;
  const { columns } = sample.covariates.matrix;
  if (columns === 1 || hasRowsFor(sample, columns - 1)) return separateModels(linear, [0, 1]);
  const shared = 2 * columns < sample.rows ? attempt(() => sharedModel(linear, [])) : undefined;
  return shared ?? separateModels(linear, []);
}

/** A logistic model that sorts its rows without error has coefficients with no finite value, and no residuals. */
export function describeOverfit(sample: Sample, { means, shared }: OutcomeModels): string[] {
  if (sample.outcomeType !== 'binary' || shared?.family === 'linear') return [];
  const arms = recordedArms(sample);
  return ([0, 1] as const).flatMap((arm) => {
    const own = means[arm].filter((_, row) => arms[row] === arm);
    const [low, high] = [own.some((risk) => risk < 1e-7), own.some((risk) => risk > 1 - 1e-7)];
    const events = Math.round(Math.min(sum(own), own.length - sum(own)));
    return low && high && events > 0
      ? `The covariates separate the outcomes of the ${armNames[arm]} arm, which has ${counted(events, 'row')} with the rarer one: too few events for its logistic model. Adjust for fewer terms, or use aipw.`
      : [];
  });
}
