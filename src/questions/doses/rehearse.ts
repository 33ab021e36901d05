import { rewritten, sourceOf, type Frame } from '../../cohort/frame.js';
import { atDoses, rowsOfLevel } from '../../estimators/doses/curves.js';
import { valuesOf, type Estimate } from '../../model/model.js';
import type { TrueValue } from '../../simulation/truth.js';
import { Glm } from '../../stats/glm.js';
import { Matrix } from '../../stats/matrix.js';
import type { Random } from '../../stats/random.js';
import { mix } from '../../stats/seeds.js';
import { dot, indicesWhere, mean, pick } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import { withOutcomes, type Noise } from '../common/noise.js';
import type { FittedSimulation, Simulated } from '../kind-contract.js';
import type { DoseCohort } from './cohort.js';
import { gather } from './gather.js';
import { targetsOf } from './targets.js';
import type { CurveTruth } from './truth.js';

const ofImputing =
  'Missing outcomes are filled in once and then taken for data, so the standard errors are smaller than those of the real study.';

interface Process {
  x: Matrix;
  /** Of each level: its rows, in the order of their expected dose. */
  orders: Int32Array[];
  levels: Float64Array;
  responseModel: object;
  noise: Noise;
}

export function trueValueOf(truth: CurveTruth, { sample }: DoseCohort, estimate: Estimate): TrueValue | undefined {
  return truth.average(targetsOf(estimate, sample).effect);
}

export const simulation: FittedSimulation<DoseCohort, Process> = {
  fit: async (_, cohort, context) => ({ process: await fitProcess(cohort, context), notes: [] }),
  draw,
  describeMissingOutcomes: ({ sample }) => (sample.recorded ? [ofImputing] : []),
};

async function fitProcess({ sample }: DoseCohort, context: RunContext): Promise<Process> {
  const {
    covariates: { matrix: x },
    dose,
    level,
    outcome,
    outcomeType,
    clusters,
  } = sample;
  const { model: responseModel, metrics } = await (
    await import('../../estimators/doses/auto/fit.js')
  ).fit(sample, { ...context, options: {} });
  const orders = sample.levels.map((_, code) => {
    const { fitted } = new Glm(x, dose, 'linear', { include: level.map((own) => Number(own === code)) });
    // Ties are broken by a scramble of the rows, in case the table is sorted by dose.
    return rowsOfLevel(sample, code).sort((a, b) => fitted[a] - fitted[b] || mix(a) - mix(b));
  });
  const means = await meansAt(responseModel, x, orders, dose, context);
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
  return { x, orders, levels: level, responseModel, noise };
}

/** A row takes the dose of one of about this many whose expected dose is nearest. */
const neighbours = 20;

/** Each row's expected outcome at a dose of its own level. */
async function meansAt(
  responseModel: object,
  x: Matrix,
  orders: Int32Array[],
  doses: Float64Array,
  context: RunContext,
): Promise<Float64Array> {
  const { respond } = await import('../../estimators/doses/auto/fit.js');
  const queries = orders.map((rows, level) => ({
    x: x.pickRows(rows),
    level,
    doses: new Matrix(rows.length, 1, pick(doses, rows)),
  }));
  const means = new Float64Array(x.rows);
  (await respond(responseModel as never, queries, context)).forEach(({ values }, level) =>
    orders[level].forEach((row, i) => (means[row] = values[i])),
  );
  return means;
}

async function draw(
  frame: Frame,
  { x, orders, levels, responseModel, noise }: Process,
  random: Random,
  context: RunContext,
): Promise<Simulated> {
  const { estimate } = frame.question;
  const donors = new Int32Array(frame.rows);
  for (const order of orders) {
    const reach = Math.min(neighbours, order.length);
    order.forEach(
      (row, i) =>
        (donors[row] = order[Math.min(Math.max(i - (reach >> 1), 0), order.length - reach) + random.integer(reach)]),
    );
  }
  const dosed = rewritten(
    frame,
    valuesOf(estimate.treatments).slice(-1),
    indicesWhere(frame.rows),
    (old, row) => old[donors[row]],
  );
  const { sample } = gather(dosed.question, sourceOf(dosed));
  const means = await meansAt(responseModel, x, orders, sample.dose, context);
  const { effect } = targetsOf(estimate, sample);
  const { respond } = await import('../../estimators/doses/auto/fit.js');
  const responses = await respond(
    responseModel as never,
    effect.map(({ level, dose }) => atDoses(x, level, Float64Array.of(dose))),
    context,
  );
  const truth = effect.reduce((total, { weight }, i) => total + weight * mean(responses[i].values), 0);
  return { frame: withOutcomes(dosed, means, noise, [levels, levels], random), truth };
}
