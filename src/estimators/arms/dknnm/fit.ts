import { rowsOfArm, type Sample } from '../../../data/sample.js';
import type { OptionValues } from '../../../model/options.js';
import { familyOf } from '../../../stats/glm.js';
import { learn, predict as predictWith, type Predictor } from '../../../stats/learners/learn.js';
import { onRows } from '../../../stats/learners/task.js';
import { Matrix } from '../../../stats/matrix.js';
import type { NeighbourIndex } from '../../../stats/neighbours.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, mean, sumOver, tabulate } from '../../../stats/vector.js';
import { counted } from '../../../wording/phrases.js';
import type { Fit, FitContext } from '../contract.js';
import { withEffects } from '../effects.js';
import {
  indexOfEachArm,
  inMetric,
  matchedEffect,
  metricOf,
  requireNeighbours,
  requireSearchable,
  rowsToMatch,
  type Match,
  type Metric,
} from '../matched.js';
import type { dknnmOptions } from './options.js';
import { SelfRepresentation, supportOf, type Penalties } from './representation.js';

type Context = FitContext<OptionValues<typeof dknnmOptions>>;

/** It is part of the stored format, and holds each row's two scores, arm and outcome. */
interface MatchingModel {
  scorers: Predictor[];
  metric: Metric;
  scores: Float64Array;
  treated: Float64Array;
  outcome: Float64Array;
  /** For each arm, how many of its rows stand in for a new one. */
  counts: number[];
  shift: number;
}

const grid = [1e-3, 1e-4, 1e-5, 1e-6];
const validationRows = 250;
/** Rows with the same covariates have the same scores, and all of them count. */
const withTies = { tolerance: 1e-20 };

export async function fit(sample: Sample, context: Context): Promise<Fit> {
  const {
    treated,
    outcome,
    covariates: { matrix: x },
  } = sample;
  const { estimand, options } = context;
  requireNeighbours(sample, estimand, options.k);
  const rows = rowsToMatch(sample, estimand);
  if (options.k === 0) requireSearchable(rows.length, sample.rows, x.columns - 1, 'Give a fixed k, or use aipw.');
  const random = new Random(context.seed, 'scores');
  // The prognostic score is fitted on controls (Hansen, 2008), so that the effect does not leak into it.
  const prognosis = onRows({ x, y: outcome, family: familyOf(sample.outcomeType) }, rowsOfArm(sample, 0));
  const scorers = [learn('linear', { x, y: treated, family: 'logistic' }, random), learn('ridge', prognosis, random)];
  const raw = Matrix.ofColumns(scorers.map((scorer) => predictWith(scorer, x)));
  const metric = metricOf(raw);
  const scores = inMetric(metric, raw);
  const indices = indexOfEachArm(sample, scores);

  const representation = options.k > 0 ? undefined : new SelfRepresentation(x);
  const penalties = representation && (await choosePenalties(sample, representation, scores, indices, context));
  const learned: number[] = [];
  const matches = new Map<string, Match>();
  for (const [i, row] of rows.entries()) {
    if (i % 128 === 0) await context.checkpoint(0.2 + (0.8 * i) / rows.length, 'representing rows');
    learned.push(
      representation && penalties
        ? supportOf(representation.problemOf(row), penalties).filter((other) => treated[other] !== treated[row]).length
        : options.k,
    );
    const count = Math.max(learned[i], 1);
    const key = `${treated[row]} ${count} ${scores.row(row).join()}`;
    if (!matches.get(key)?.rows.push(row))
      matches.set(key, {
        rows: [row],
        neighbours: indices[1 - treated[row]].nearest(scores.row(row), count, withTies).rows,
      });
  }

  const tally: number[] = [];
  for (const count of learned) tally[Math.max(count, 1)] = (tally.at(Math.max(count, 1)) ?? 0) + 1;
  const raised = learned.filter((count) => count === 0).length;
  const result = matchedEffect(sample, [...matches.values()]);
  const average: Fit = {
    ...result,
    neighbours: tally.flatMap((own, k) => ({ k, rows: own })),
    metrics: { ...penalties, meanNeighbours: mean(learned.map((count) => Math.max(count, 1))) },
    notes: [
      ...(raised > 0
        ? [`No row of the other arm represents ${counted(raised, 'row')}, each of which gets one neighbour.`]
        : []),
      ...result.notes,
    ],
  };
  if (!context.wantsEffects) return average;
  const counts = [0, 1].map((arm) => Math.max(1, Math.round(mean(learned.filter((_, i) => treated[rows[i]] !== arm)))));
  const model: MatchingModel = { scorers, metric, scores: scores.values, treated, outcome, counts, shift: 0 };
  return withEffects(average, model, predict(model, x));
}

/** Eqs. 21 and 22 need a row's own outcome, which a new row lacks. So both outcomes come from neighbours. */
export function predict(
  { scorers, metric, scores, treated, outcome, counts, shift }: MatchingModel,
  x: Matrix,
): Float64Array {
  const indices = indexOfEachArm({ rows: treated.length, treated }, new Matrix(treated.length, 2, scores));
  const points = inMetric(metric, Matrix.ofColumns(scorers.map((scorer) => predictWith(scorer, x))));
  const imputed = (row: number, arm: number): number =>
    mean(indices[arm].nearest(points.row(row), counts[arm], withTies).rows.map((other) => outcome[other]));
  return tabulate(x.rows, (row) => shift + imputed(row, 1) - imputed(row, 0));
}

/** Leaves out one row at a time, and predicts its observed outcome from as many of its own arm as represent it. */
async function choosePenalties(
  sample: Sample,
  representation: SelfRepresentation,
  scores: Matrix,
  indices: NeighbourIndex[],
  context: Context,
): Promise<Penalties> {
  const { treated, outcome } = sample;
  const [alphas, betas] = [context.options.alpha, context.options.beta].map((given) => (given > 0 ? [given] : grid));
  const candidates = alphas.flatMap((alpha) => betas.map((beta) => ({ alpha, beta, error: 0 })));
  const rows = new Random(context.seed, 'validation')
    .shuffle(indicesWhere(sample.rows))
    .subarray(0, candidates.length > 1 ? validationRows : 0);
  for (const [i, row] of rows.entries()) {
    if (i % 16 === 0) await context.checkpoint((0.2 * i) / rows.length, 'choosing the penalties');
    const problem = representation.problemOf(row);
    const nearest = indices[treated[row]]
      .nearest(scores.row(row), problem.candidates.length + 1)
      .rows.filter((other) => other !== row);
    for (const candidate of candidates) {
      const count = Math.min(
        Math.max(supportOf(problem, candidate).filter((other) => treated[other] === treated[row]).length, 1),
        nearest.length,
      );
      candidate.error += (outcome[row] - sumOver(count, (k) => outcome[nearest[k]]) / count) ** 2;
    }
  }
  const { alpha, beta } = candidates.reduce((best, candidate) =>
    candidate.error < best.error * (1 - 1e-9) ? candidate : best,
  );
  return { alpha, beta };
}
