import { rewritten, type Frame } from '../../cohort/frame.js';
import { absorbedIn } from '../../data/design.js';
import { recordedArms, rowsOfArm, weighted, type Sample } from '../../data/sample.js';
import { predictOutcome } from '../../estimators/arms/outcome-learners.js';
import { populations } from '../../estimators/arms/populations.js';
import { averageOf } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import type { TrueValue } from '../../simulation/truth.js';
import { Glm } from '../../stats/glm.js';
import { weakPenalty } from '../../stats/learners/learn.js';
import type { Random } from '../../stats/random.js';
import { dot, indicesWhere, mean, pick, sum } from '../../stats/vector.js';
import { during, type RunContext } from '../../tasks/context.js';
import { withOutcomes, type Noise } from '../common/noise.js';
import type { FittedSimulation, Simulated } from '../kind-contract.js';
import { assignmentOf, reassigned, type Assignment } from './assignment.js';
import type { ArmCohort } from './cohort.js';
import { levelEffectsOn } from './level-effects.js';
import { selectedPropensityScores, selectOutcomeModels } from './model-selection.js';
import { truthOn } from './scales.js';
import type { ArmsTruth } from './truth.js';

const ofRecording = 'Outcomes go missing as they do in the data, by a logistic model of the covariates in each arm.';

interface Process {
  assignment: Assignment;
  /** Each row's real arm, or 2 if its outcome is missing. */
  arms: Float64Array;
  means: Float64Array[];
  /** Where outcomes are missing: for each arm, each row's probability of having one. */
  recording?: Float64Array[];
  noise: Noise;
  truth: number;
}

export const sharesTruth = true;

export const trueValueOf = ({ effect }: ArmsTruth): TrueValue | undefined => effect;

export const simulation: FittedSimulation<ArmCohort, Process> = {
  fit: fitProcess,
  draw,
  describeMissingOutcomes: ({ sample }) => (sample.recorded ? [ofRecording] : []),
};

async function fitProcess(
  frame: Frame,
  cohort: ArmCohort,
  context: RunContext,
): Promise<{ process: Process; notes: string[] }> {
  const notes: string[] = [];
  const { sample } = cohort;
  const { treated, outcome, outcomeType, clusters } = sample;
  const absorbed = absorbedIn(sample.covariates);
  const { effects = outcome.map(() => 0), inflation = 1 } = absorbed ? levelEffectsOn(sample, absorbed) : {};
  const levelled: Sample = absorbed
    ? { ...sample, outcome: outcome.map((value, row) => value - effects[row]), outcomeType: 'continuous' }
    : sample;
  if (absorbed)
    notes.push(
      `Each level of ${writeName(absorbed.label)} shifts the odds of treatment, and the outcome in both arms alike.`,
    );
  const learned = await selectOutcomeModels(levelled, during(context, 0, 0.75));
  const propensities = await selectedPropensityScores(sample, during(context, 0.75, 1));
  if (learned.isStraight)
    notes.push('Held-out rows showed no clear curve in the outcome, so its model is straight in each arm.');
  const isBinary = outcomeType === 'binary';
  const means = (await learned.refit()).map((mixture) =>
    predictOutcome(mixture, sample.covariates.matrix).map((value, row) =>
      isBinary ? Math.min(Math.max(value + effects[row], 0), 1) : value + effects[row],
    ),
  );
  const assignment = assignmentOf(cohort, propensities);
  const population = populations[averageOf(frame.question.estimate.estimand.value)];
  const weights = weighted(
    sample,
    assignment.propensities.map((probability) => population.tilt(probability)),
  );
  // Residuals of the rows that a model saw would be too small.
  const arms = recordedArms(sample);
  const residuals = levelled.outcome.map((value, row) =>
    arms[row] > 1 ? NaN : inflation * (value - learned.outcomes[arms[row]][row]),
  );
  const centres = ([0, 1] as const).map((arm) => mean(pick(residuals, rowsOfArm({ ...sample, treated: arms }, arm))));
  const [control, exposed] = means.map((own) => dot(weights, own) / sum(weights));
  const { scale } = frame.question.estimate;
  const process = {
    assignment,
    arms,
    means,
    recording: recordingOf(sample),
    noise: { clusters, residuals: isBinary ? undefined : residuals.map((value, row) => value - centres[treated[row]]) },
    truth: truthOn(scale?.value ?? 'difference', { value: exposed - control, error: 0 }, control).value,
  };
  return { process, notes };
}

/** For each arm, each row's probability that its outcome is recorded. */
function recordingOf({ covariates, treated, recorded }: Sample): Float64Array[] | undefined {
  if (!recorded) return undefined;
  return [0, 1].map((arm) => {
    const include = treated.map((own) => Number(own === arm));
    return new Glm(covariates.matrix, recorded, 'logistic', { include, penalty: weakPenalty }).fitted;
  });
}

function draw(real: Frame, process: Process, random: Random): Simulated {
  const { frame, arms } = reassigned(real, process.assignment, random);
  const means = arms.map((arm, row) => process.means[arm][row]);
  const { recording, truth } = process;
  const complete = withOutcomes(frame, means, process.noise, [process.arms, arms], random);
  if (!recording) return { frame: complete, truth };
  const observed = rewritten(complete, [frame.question.estimate.outcome.value], indicesWhere(frame.rows), (old, row) =>
    random.bernoulli(recording[arms[row]][row]) ? old[row] : NaN,
  );
  return { frame: observed, truth };
}
