import { rowsOfArm, type Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import type { OptionValues } from '../../../model/options.js';
import { familyOf } from '../../../stats/glm.js';
import { learn, predict as predictWith, type Predictor } from '../../../stats/learners/learn.js';
import { onRows } from '../../../stats/learners/task.js';
import { Matrix } from '../../../stats/matrix.js';
import type { NeighbourIndex } from '../../../stats/neighbours.js';
import { Random } from '../../../stats/random.js';
import { indicesWhere, mean, sumOver } from '../../../stats/vector.js';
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
} from '../matched.js';
import type { dknnmOptions } from './options.js';
import { countsOf, SelfRepresentation, type Penalties } from './representation.js';
import { predict, smootherOf, withTies } from './smoothing.js';

export { predict };

type Context = FitContext<OptionValues<typeof dknnmOptions>>;

const grid = [1e-3, 1e-4, 1e-5, 1e-6];
const validationRows = 250;
const mostRowsAsPublished = 20_000;

export async function fit(sample: Sample, context: Context): Promise<Fit> {
  const {
    treated,
    covariates: { matrix: x },
  } = sample;
  const { estimand, options } = context;
  requireNeighbours(sample, estimand, options.k);
  const rows = rowsToMatch(sample, estimand);
  if (options.k === 0) requireSearchable(rows.length, sample.rows, x.columns - 1, 'Give a fixed k, or use aipw.');
  const isAsPublished = options.recipe === 'paper';
  if (isAsPublished && options.k === 0 && sample.rows > mostRowsAsPublished)
    throw new InputError(
      'limit',
      `With recipe: paper every row is a candidate for every other, which allows ${counted(mostRowsAsPublished, 'row')}. Use the default recipe.`,
    );
  const scorers = scorersOf(sample, isAsPublished, new Random(context.seed, 'scores'));
  const raw = Matrix.ofColumns(scorers.map((scorer) => predictWith(scorer, x)));
  const metric = metricOf(raw);
  const scores = inMetric(metric, raw);
  const indices = indexOfEachArm(sample, scores);

  const representation = options.k > 0 ? undefined : new SelfRepresentation(x, !isAsPublished);
  const penalties = representation && (await choosePenalties(sample, representation, scores, indices, context));
  const learned: number[] = [];
  const matches = new Map<string, Match>();
  for (const [i, row] of rows.entries()) {
    if (i % 128 === 0) await context.checkpoint(0.2 + (0.8 * i) / rows.length, 'representing rows');
    learned.push(
      representation && penalties
        ? countsOf(representation.problemOf(row), penalties, treated)[1 - treated[row]]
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
  const effects = individualEffects(sample, [...matches.values()]);
  const model = smootherOf({ scorers, metric, scores: scores.values }, effects);
  return isAsPublished ? { ...average, model, effects } : withEffects(average, model, predict(model, x));
}

/** The paper's prognostic score is the regression on all rows (Eq. 4). Ours is on controls (Hansen, 2008), so that the effect does not leak into it. */
function scorersOf(sample: Sample, isAsPublished: boolean, random: Random): Predictor[] {
  const x = sample.covariates.matrix;
  const prognosis = { x, y: sample.outcome, family: familyOf(sample.outcomeType) };
  return [
    learn('linear', { x, y: sample.treated, family: 'logistic' }, random),
    isAsPublished
      ? learn('linear', prognosis, random)
      : learn('ridge', onRows(prognosis, rowsOfArm(sample, 0)), random),
  ];
}

/** Eqs. 20 to 22: each row's own outcome, against the mean of its K matches. */
function individualEffects({ rows, treated, outcome }: Sample, matches: Match[]): Float64Array {
  const effects = new Float64Array(rows);
  for (const { rows: own, neighbours } of matches) {
    const imputed = mean(neighbours.map((other) => outcome[other]));
    for (const row of own) effects[row] = (2 * treated[row] - 1) * (outcome[row] - imputed);
  }
  return effects;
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
    const counts = candidates.map((candidate) => Math.max(countsOf(problem, candidate, treated)[treated[row]], 1));
    const nearest = indices[treated[row]]
      .nearest(scores.row(row), Math.max(...counts) + 1)
      .rows.filter((other) => other !== row);
    for (const [c, candidate] of candidates.entries()) {
      const count = Math.min(counts[c], nearest.length);
      candidate.error += (outcome[row] - sumOver(count, (k) => outcome[nearest[k]]) / count) ** 2;
    }
  }
  const { alpha, beta } = candidates.reduce((best, candidate) =>
    candidate.error < best.error * (1 - 1e-9) ? candidate : best,
  );
  return { alpha, beta };
}
