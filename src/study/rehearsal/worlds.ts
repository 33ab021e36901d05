// Sources of data sets whose truth is known. Each is plain data.
import { resampled, rewritten, type Copy } from '../../cohort/copies.js';
import { DatasetCache, observe, type Dataset } from '../../cohort/dataset.js';
import { Faults } from '../../cohort/faults.js';
import { variablesOf } from '../../cohort/rows.js';
import { atDoses } from '../../estimators/doses/curves.js';
import type { Question } from '../../model/analysis.js';
import { valuesOf, type Model } from '../../model/model.js';
import { reassigned, type Assignment } from '../../questions/arms/assignment.js';
import { targetsOf } from '../../questions/doses/targets.js';
import type { Clusters } from '../../stats/errors.js';
import { Matrix } from '../../stats/matrix.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, mean, pick } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import { gatherCohort, type Cohort } from '../cohort.js';
import { cohortOf } from '../refit.js';
import { truthsFor, type Truths } from '../truth.js';

/** What a fit leaves of an outcome. A binary one has none, as it is drawn from its chance. */
export interface Noise {
  /** NaN in a row whose outcome is missing. */
  residuals?: Float64Array;
  clusters?: Clusters;
}

export type World =
  | { kind: 'equations'; model: Model; question: Question; truth?: number }
  | {
      kind: 'arms';
      copy: Copy;
      assignment: Assignment;
      /** Each row's real arm, or 2 if its outcome is missing. */
      arms: Float64Array;
      means: Float64Array[];
      /** Where outcomes are missing: for each arm, each row's chance of having one. */
      recording?: Float64Array[];
      noise: Noise;
      truth: number;
    }
  | {
      kind: 'doses';
      copy: Copy;
      x: Matrix;
      /** Of each level: its rows, in the order of their expected dose. */
      orders: Int32Array[];
      levels: Float64Array;
      surface: object;
      noise: Noise;
    }
  | { kind: 'resampling'; copy: Copy };

export interface Drawn extends Pick<Copy, 'model' | 'question'> {
  cohort: Cohort;
  truth?: number;
  /** Where only an answer can say what the truth is. */
  truths?: Truths;
}

/** A row takes the dose of one of about this many whose expected dose is nearest. */
const neighbours = 20;

/** A residual comes from any row of the same group. Within clusters each stays where it was, and they change sign together. */
function withOutcomes(
  copy: Copy,
  means: Float64Array,
  { residuals, clusters }: Noise,
  groups: Float64Array[],
  random: Random,
): Copy {
  const [before, after] = groups;
  const pools = new Map(
    Array.from(new Set(before), (group) => [group, indicesWhere(before.length, (row) => before[row] === group)]),
  );
  const signs = new Int8Array(clusters?.count ?? 0).map(() => 2 * random.bernoulli(0.5) - 1);
  return rewritten(copy, [copy.question.estimate.outcome.value], indicesWhere(copy.rows), (_, row) => {
    if (!residuals) return random.bernoulli(means[row]);
    const pool = pools.get(after[row]) ?? Int32Array.of(row);
    const donor = clusters && !Number.isNaN(residuals[row]) ? row : pool[random.integer(pool.length)];
    return means[row] + (clusters ? signs[clusters.of[row]] : 1) * residuals[donor];
  });
}

/** Each row's expected outcome at a dose of its own level. */
export async function meansAt(
  surface: object,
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
  (await respond(surface as never, queries, context)).forEach(({ values }, level) =>
    orders[level].forEach((row, i) => (means[row] = values[i])),
  );
  return means;
}

async function drawDoses(
  { copy, x, orders, levels, surface, noise }: World & { kind: 'doses' },
  random: Random,
  context: RunContext,
): Promise<Drawn> {
  const { estimate } = copy.question;
  const donors = new Int32Array(copy.rows);
  for (const order of orders) {
    const reach = Math.min(neighbours, order.length);
    order.forEach(
      (row, i) =>
        (donors[row] = order[Math.min(Math.max(i - (reach >> 1), 0), order.length - reach) + random.integer(reach)]),
    );
  }
  const dosed = rewritten(
    copy,
    valuesOf(estimate.treatments).slice(-1),
    indicesWhere(copy.rows),
    (old, row) => old[donors[row]],
  );
  const { sample } = cohortOf(dosed);
  if (!('dose' in sample)) throw new Error('The doses of a rehearsal were not gathered.');
  const means = await meansAt(surface, x, orders, sample.dose, context);
  const { effect } = targetsOf(estimate, sample);
  const { respond } = await import('../../estimators/doses/auto/fit.js');
  const responses = await respond(
    surface as never,
    effect.map(({ level, dose }) => atDoses(x, level, Float64Array.of(dose))),
    context,
  );
  const truth = effect.reduce((total, { weight }, i) => total + weight * mean(responses[i].values), 0);
  return { ...copy, truth, cohort: cohortOf(withOutcomes(dosed, means, noise, [levels, levels], random)) };
}

export function gatherSimulated(model: Model, question: Question, seed: number): { cohort: Cohort; dataset: Dataset } {
  const dataset = new DatasetCache().simulate(model, seed);
  const { series, faults } = observe(model, dataset);
  const own = variablesOf(question).flatMap((name) => faults.get(name) ?? []);
  if (own.length > 0) throw new Faults(own);
  return {
    dataset,
    cohort: gatherCohort(question, { model, table: dataset.table, seriesOf: (name) => series.get(name) ?? [] }),
  };
}

function drawFromEquations({ model, question, truth }: World & { kind: 'equations' }, seed: number): Drawn {
  const { cohort, dataset } = gatherSimulated(model, question, seed);
  const drawn = { model, question, cohort };
  if (cohort.kind === 'binary') return { ...drawn, truth };
  const truths = truthsFor(model, question, cohort, dataset, seed);
  if (cohort.kind === 'time') return { ...drawn, truths };
  const known =
    cohort.kind === 'system'
      ? truths.ofInterventions?.average(cohort.effect)
      : truths.ofCurves?.average(targetsOf(question.estimate, cohort.sample).effect);
  return { ...drawn, truth: known?.value };
}

export async function drawFrom(world: World, context: RunContext): Promise<Drawn> {
  const random = new Random(context.seed, 'world');
  switch (world.kind) {
    case 'equations':
      return drawFromEquations(world, context.seed);
    case 'doses':
      return drawDoses(world, random, context);
    case 'resampling':
      return { ...world.copy, cohort: cohortOf(resampled(world.copy, random)) };
    case 'arms': {
      const { copy, arms } = reassigned(world.copy, world.assignment, random);
      const means = arms.map((arm, row) => world.means[arm][row]);
      const { recording } = world;
      const complete = withOutcomes(copy, means, world.noise, [world.arms, arms], random);
      const observed = recording
        ? rewritten(complete, [copy.question.estimate.outcome.value], indicesWhere(copy.rows), (old, row) =>
            random.bernoulli(recording[arms[row]][row]) ? old[row] : NaN,
          )
        : complete;
      return { ...copy, truth: world.truth, cohort: cohortOf(observed) };
    }
  }
}
