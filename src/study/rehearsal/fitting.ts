// Makes a world that resembles the user's data, and says what it cannot show.
import { copyOf, onRowsOf, type Copy } from '../../cohort/copies.js';
import { absorbedIn } from '../../data/design.js';
import { recordedArms, rowsOfArm, type Sample } from '../../data/sample.js';
import { populations } from '../../estimators/arms/populations.js';
import { predictSurface } from '../../estimators/arms/surfaces.js';
import { rowsOfLevel } from '../../estimators/doses/curves.js';
import { averageOf } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { assignmentOf } from '../../questions/arms/assignment.js';
import { plainestOutcomes, plainestPropensity } from '../../questions/arms/fitted-models.js';
import { levelEffectsOn } from '../../questions/arms/level-effects.js';
import { Glm } from '../../stats/glm.js';
import { weakPenalty } from '../../stats/learners/learn.js';
import { mix } from '../../stats/seeds.js';
import { dot, mean, pick, sum } from '../../stats/vector.js';
import { during, type RunContext } from '../../tasks/context.js';
import type { ArmCohort, DoseCohort } from '../cohort.js';
import type { Ready } from '../questions.js';
import { cohortOf } from '../refit.js';
import { meansAt, type World } from './worlds.js';

const ofFit =
  'The rows keep their real covariates, and their treatment and outcome are drawn from models fitted to the data. That cannot show hidden confounding, measurement error, a wrong graph or noise whose size depends on the covariates, and it favours estimators that resemble those models. Their own error is not in the Monte Carlo errors. With the covariates fixed, intervals may cover a little more than they would in new rows.';
const ofResampling =
  "This question cannot be simulated from its data, so the rows are resampled, and each estimator's truth is its own answer on all of them. That shows its spread, its intervals and any bias from having few rows. It cannot show bias from a wrong model or graph: for that, give each variable an equation.";
const ofRecording = 'Outcomes go missing as they do in the data, by a logistic model of the covariates in each arm.';
const ofImputing =
  'Missing outcomes are filled in once and then taken for data, so the errors are smaller than those of the real study.';

export async function worldLike(
  { question, cohort, source, need }: Ready,
  context: RunContext,
): Promise<{ world: World; notes: string[] }> {
  const whole = copyOf(question, source);
  if (need.strategy !== 'backdoor' || cohort.kind === 'time' || cohort.kind === 'system' || cohort.sample.system)
    return { world: { kind: 'resampling', copy: whole }, notes: [ofResampling] };
  const copy = onRowsOf(whole, cohort.rows);
  for (const variable of question.identification.adjust)
    copy.series.set(
      variable,
      cohort.covariates.flatMap((own) => (own.variable === variable ? own.series : [])),
    );
  const own = cohortOf(copy) as ArmCohort | DoseCohort;
  const notes = [ofFit];
  return {
    world: await (own.kind === 'binary' ? worldOfArms(copy, own, notes, context) : worldOfDoses(copy, own, context)),
    notes: [
      ...notes,
      ...(cohort.imputation?.gaps.length
        ? ['Missing covariates are filled in once, so the error of imputing them is not shown.']
        : []),
      ...(own.sample.recorded ? [own.kind === 'binary' ? ofRecording : ofImputing] : []),
      ...(cohort.otherLevels > 0 ? ['Only the rows at the two levels that are compared take part.'] : []),
    ],
  };
}

async function worldOfArms(copy: Copy, cohort: ArmCohort, notes: string[], context: RunContext): Promise<World> {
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
  const learned = await plainestOutcomes(levelled, during(context, 0, 0.75));
  const chances = await plainestPropensity(sample, during(context, 0.75, 1));
  if (learned.isStraight)
    notes.push('Held-out rows showed no clear curve in the outcome, so its model is straight in each arm.');
  const isBinary = outcomeType === 'binary';
  const means = (await learned.refit()).map((surface) =>
    predictSurface(surface, sample.covariates.matrix).map((value, row) =>
      isBinary ? Math.min(Math.max(value + effects[row], 0), 1) : value + effects[row],
    ),
  );
  const assignment = assignmentOf(cohort, chances);
  const population = populations[averageOf(copy.question.estimate.estimand.value)];
  const weights = assignment.chances.map((chance) => population.tilt(chance));
  // Residuals of the rows that a model saw would be too small.
  const arms = recordedArms(sample);
  const residuals = levelled.outcome.map((value, row) =>
    arms[row] > 1 ? NaN : inflation * (value - learned.outcomes[arms[row]][row]),
  );
  const centres = ([0, 1] as const).map((arm) => mean(pick(residuals, rowsOfArm({ ...sample, treated: arms }, arm))));
  return {
    kind: 'arms',
    copy,
    assignment,
    arms,
    means,
    recording: recordingOf(sample),
    noise: { clusters, residuals: isBinary ? undefined : residuals.map((value, row) => value - centres[treated[row]]) },
    truth: (dot(weights, means[1]) - dot(weights, means[0])) / sum(weights),
  };
}

/** For each arm, each row's chance that its outcome is recorded. */
function recordingOf({ covariates, treated, recorded }: Sample): Float64Array[] | undefined {
  if (!recorded) return undefined;
  return [0, 1].map((arm) => {
    const include = treated.map((own) => Number(own === arm));
    return new Glm(covariates.matrix, recorded, 'logistic', { include, penalty: weakPenalty }).fitted;
  });
}

async function worldOfDoses(copy: Copy, { sample }: DoseCohort, context: RunContext): Promise<World> {
  const {
    covariates: { matrix: x },
    dose,
    level,
    outcome,
    outcomeType,
    clusters,
  } = sample;
  const { model: surface, metrics } = await (
    await import('../../estimators/doses/auto/fit.js')
  ).fit(sample, { ...context, options: {} });
  const orders = sample.levels.map((_, code) => {
    const { fitted } = new Glm(x, dose, 'linear', { include: level.map((own) => Number(own === code)) });
    // Ties are broken by a scramble of the rows, in case the table is sorted by dose.
    return rowsOfLevel(sample, code).sort((a, b) => fitted[a] - fitted[b] || mix(a) - mix(b));
  });
  const means = await meansAt(surface, x, orders, dose, context);
  const residuals = outcome.map((value, row) => value - means[row]);
  const centres = orders.map((rows) => mean(pick(residuals, rows)));
  const inflation = Math.max(
    (metrics?.factualError ?? 0) / Math.sqrt(dot(residuals, residuals) / residuals.length) || 1,
    1,
  );
  const noise = {
    clusters,
    residuals:
      outcomeType === 'binary' ? undefined : residuals.map((value, row) => inflation * (value - centres[level[row]])),
  };
  return { kind: 'doses', copy, x, orders, levels: level, surface, noise };
}
