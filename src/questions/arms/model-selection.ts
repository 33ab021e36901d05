// Models to simulate from. A flexible fit's noise would become the simulation's truth, and be held against estimators
// that are right. So a straight model is kept unless held-out rows clearly reject it.
import { absorbedIn } from '../../data/design.js';
import { recordedArms, rowsOfArm, type Sample } from '../../data/sample.js';
import { foldsOf, unitsOfArm } from '../../estimators/arms/folds.js';
import { learnPropensityScores } from '../../estimators/arms/nuisances.js';
import { learnOutcomes, type LearnedOutcomes } from '../../estimators/arms/outcome-learners.js';
import { fitPropensity } from '../../estimators/arms/propensity.js';
import { standardError } from '../../stats/errors.js';
import { mean, sum } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import { withLevelOdds } from './level-effects.js';

const folds = 5;

function hasRoom(sample: Sample): boolean {
  const recorded = { rows: sample.rows, treated: recordedArms(sample) };
  return ([0, 1] as const).every((arm) => rowsOfArm(recorded, arm).length >= 40 && unitsOfArm(sample, arm) >= folds);
}

/** Whether the first predictions have less squared error than the second, by two standard errors. */
function isClearlyBetter(
  { clusters, recorded }: Sample,
  observed: Float64Array,
  [first, second]: Float64Array[],
): boolean {
  const gains = observed.map((value, row) =>
    recorded?.[row] === 0 ? 0 : (value - second[row]) ** 2 - (value - first[row]) ** 2,
  );
  const centre = mean(gains);
  return (
    sum(gains) >
    2 *
      standardError(
        gains.map((gain) => gain - centre),
        clusters,
      )
  );
}

export async function selectedPropensityScores(sample: Sample, context: RunContext): Promise<Float64Array> {
  // Every row has its treatment, whether or not it has an outcome.
  const propensity = await propensityByColumns({ ...sample, recorded: undefined }, context);
  const absorbed = absorbedIn(sample.covariates);
  return absorbed ? withLevelOdds(propensity, sample.treated, absorbed) : propensity;
}

async function propensityByColumns(sample: Sample, context: RunContext): Promise<Float64Array> {
  if (hasRoom(sample) && sample.covariates.matrix.columns > 1) {
    const own = foldsOf(sample, folds, context, 25);
    const learned: Float64Array[] = [];
    for (const learner of ['auto', 'ridge'] as const)
      learned.push((await learnPropensityScores(sample, learner, own, 'ato')).propensities.propensity);
    if (isClearlyBetter(sample, sample.treated, learned)) return learned[0];
  }
  return fitPropensity(sample).fitted;
}

export async function selectOutcomeModels(
  sample: Sample,
  context: RunContext,
): Promise<LearnedOutcomes & { isStraight: boolean }> {
  const own = foldsOf(sample, folds, context, 80);
  const straight = await learnOutcomes(sample, 'ridge', own);
  if (hasRoom(sample)) {
    const flexible = await learnOutcomes(sample, 'auto', own);
    const factual = [flexible, straight].map(({ outcomes }) => sample.treated.map((arm, row) => outcomes[arm][row]));
    if (isClearlyBetter(sample, sample.outcome, factual)) return { ...flexible, isStraight: false };
  }
  return { ...straight, isStraight: true };
}
