// The two models that a doubly robust estimator rests on.
import { foldUnitsOf } from '../../data/folding.js';
import { levelCountOf, treatedWhole, type Sample } from '../../data/sample.js';
import { InputError } from '../../model/finding.js';
import type { Average } from '../../model/model.js';
import type { Learner, LearnerChoice } from '../../stats/learners/names.js';
import { describeMix, heldOutPredictions, mixed, stackWeights, type Folds } from '../../stats/learners/stack.js';
import { mean } from '../../stats/vector.js';
import { weightedMean } from '../../stats/weights.js';
import { counted, rounded } from '../../wording/phrases.js';
import type { FitContext } from './contract.js';
import { foldsOf } from './folds.js';
import { fitCountOf, learnOutcomes, type LearnedOutcomes } from './outcome-learners.js';
import { modelsByArm, requireRowsForOutcomes, type OutcomeModels } from './outcome-models.js';
import { inferredArmsOf, membershipOf, populations } from './populations.js';
import { fitAgainstControl, propensityScoresFrom, type PropensityScores } from './propensity.js';
import { fitRecording } from './recording.js';

export interface Nuisances extends LearnedOutcomes {
  propensities: PropensityScores;
  /** The outcomes' models, if they saw the rows that they predict. */
  models?: OutcomeModels;
  folds: Folds;
  notes: string[];
}

const propensityLearners: Learner[] = ['ridge', 'lasso', 'splines', 'boosting'];

export async function learnNuisances(
  sample: Sample,
  context: FitContext<{ learner: LearnerChoice; folds: number }>,
): Promise<Nuisances> {
  const {
    estimand,
    options: { learner, folds: count },
  } = context;
  if (count === 1 && learner !== 'linear') {
    throw new InputError(
      'estimator-mismatch',
      `The learner ${learner} overfits the rows that it has seen, so it needs 2 folds or more.`,
    );
  }
  const fits =
    (count + Number(context.wantsEffects)) *
    (fitCountOf(learner, sample) + (learner === 'auto' ? propensityLearners.length : 1));
  const folds = foldsOf(sample, count, context, fits);
  const inferredArms = inferredArmsOf(sample, estimand);
  if (count === 1) {
    const propensities = {
      ...propensityScoresFrom(fitAgainstControl(sample).map(({ fitted }) => fitted)),
      recorded: sample.recorded && fitRecording(sample, sample.recorded).model.fitted,
    };
    const models = modelsByArm(sample, inferredArms, membershipOf(sample, estimand, propensities.propensity));
    const refit = async (): ReturnType<LearnedOutcomes['refit']> =>
      (await learnOutcomes(sample, learner, folds)).refit();
    return { outcomes: models.means, models, refit, choices: [], folds, notes: models.notes, propensities };
  }
  if (learner === 'linear') requireRowsForOutcomes(sample, inferredArms, 1 - 1 / count);
  const learned = await learnOutcomes(sample, learner, folds, inferredArms);
  const { propensities, choices, notes } = await learnPropensityScores(sample, learner, folds, estimand);
  return { ...learned, propensities, folds, notes, choices: [...learned.choices, ...choices] };
}

/** Cross-fitted, and kept away from 0. */
export async function learnPropensityScores(
  sample: Sample,
  choice: LearnerChoice,
  folds: Folds,
  estimand: Average,
): Promise<{ propensities: PropensityScores; choices: string[]; notes: string[] }> {
  const {
    covariates: { matrix: x },
    treated,
    recorded,
  } = sample;
  const clusters = foldUnitsOf(sample);
  const learners = choice === 'auto' ? propensityLearners : [choice];
  const choices: string[] = [];
  const againstControl: Float64Array[] = [];
  for (let level = 1, count = levelCountOf(sample); level < count; level++) {
    const y = treated.map((own) => Number(own === level));
    const isPaired = (row: number): boolean => treated[row] === 0 || treated[row] === level;
    const predictions = await heldOutPredictions(
      learners,
      { x, y, family: 'logistic', clusters, weights: sample.weights },
      folds,
      isPaired,
    );
    const weights = stackWeights(predictions, y, (row) => Number(isPaired(row)) * (sample.weights?.[row] ?? 1));
    if (choice === 'auto' && level === 1) choices.push(`propensity score: ${describeMix(learners, weights)}`);
    againstControl.push(
      mixed(predictions, weights).map((probability) => Math.min(Math.max(probability, 1e-9), 1 - 1e-9)),
    );
  }
  const { propensities, notes } = bounded(sample, propensityScoresFrom(againstControl), estimand);
  if (!recorded) return { choices, propensities, notes };
  const isInArm = (row: number): boolean => treated[row] <= 1;
  const task = {
    x: fitRecording(sample, recorded).x,
    y: recorded,
    family: 'logistic',
    clusters,
    weights: sample.weights,
  } as const;
  const predictions = await heldOutPredictions(learners, task, folds, isInArm);
  const least = Math.min(mean(recorded), 0.5) / 50;
  const ofRecording = mixed(
    predictions,
    stackWeights(predictions, recorded, (row) => Number(isInArm(row)) * (sample.weights?.[row] ?? 1)),
  );
  return {
    choices,
    notes,
    propensities: { ...propensities, recorded: ofRecording.map((probability) => Math.max(probability, least)) },
  };
}

/**
 * Keeps the denominator of each weight at or above 5 / (√n log n) (Gruber et al., 2022), which vanishes
 * as rows grow. The bound is lower for a rare arm, all of whose rows have small probabilities; less so in a small
 * sample, where an extreme prediction is mostly the model's noise.
 */
function bounded(
  sample: Sample,
  propensities: PropensityScores,
  estimand: Average,
): { propensities: PropensityScores; notes: string[] } {
  const { treated } = sample;
  const rows = treatedWhole(sample)?.count ?? sample.rows;
  const shares = [0, 1].map((arm) =>
    weightedMean(
      treated.map((own) => Number(own === arm)),
      sample.weights,
    ),
  );
  const bound = Math.min(
    5 / (Math.sqrt(rows) * Math.log(rows)),
    ...shares.map((share) => share * Math.min(Math.max(1 / 20, 16 / rows), 1 / 3)),
  );
  const needed: readonly number[] = estimand === 'ato' ? [] : populations[estimand].inferredArms;
  const paired = propensities.paired?.map((probability) => Math.max(probability, 2 * bound));
  const propensity = propensities.propensity.map((e, row) => {
    const least = bound / (paired ? paired[row] : 1);
    return !needed.includes(treated[row]) ? e : treated[row] === 1 ? Math.max(e, least) : Math.min(e, 1 - least);
  });
  const changed = propensity.filter((e, row) => e !== propensities.propensity[row]).length;
  const note = `The probability of its own arm was raised to ${rounded(bound, 2)} for ${counted(changed, 'row')}, to limit the weights.`;
  return { propensities: { propensity, paired }, notes: changed > 0 ? [note] : [] };
}

/** What the stacks chose, as a note. */
export function describeChoices({ choices }: Pick<Nuisances, 'choices'>): string[] {
  return choices.length > 0
    ? [`Learners were weighted by their error on held-out rows. For ${choices.join('; for ')}.`]
    : [];
}
