import { rowsOfArm, type Sample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import { limits } from '../../../model/limits.js';
import type { OptionValues } from '../../../model/options.js';
import { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { counted, percent } from '../../../wording/phrases.js';
import type { Fit, FitContext } from '../contract.js';
import {
  indexOfEachArm,
  inMetric,
  matchedEffect,
  metricOf,
  pointsOf,
  requireNeighbours,
  requireSearchable,
  rowsToMatch,
  type Match,
} from '../matched.js';
import { fitPropensity } from '../propensity.js';
import type { matchingOptions } from './options.js';
import { greedyMatches } from './pairs.js';

type Context = FitContext<OptionValues<typeof matchingOptions>>;

/** Squared distances this close are tied. The first is that of R's Matching; in one dimension it would join many rows, so there only rounding is forgiven. */
const tolerances = { mahalanobis: 1e-5, propensity: 1e-13 };
/** Past this many neighbours, rows at one point are worth finding, so that they share one search. */
const manyTies = 30;

export async function fit(sample: Sample, context: Context): Promise<Fit> {
  const { estimand, options } = context;
  const { k, distance, caliper, replace, bias_correction: isCorrected } = options;
  requireNeighbours(sample, estimand, k);
  const rows = rowsToMatch(sample, estimand);
  const matches = await (replace ? withReplacement : withoutReplacement)(sample, rows, context);
  const matched = matches.reduce((total, match) => total + match.rows.length, 0);
  if (matched < 2)
    throw new InputError(
      'positivity-separation',
      `caliper: ${caliper} leaves ${counted(matched, 'matched row')}. Widen it.`,
    );

  const result = matchedEffect(sample, matches, { isCorrected, isWithoutReplacement: !replace });
  const trimmed = rows.length - matched;
  const notes = [
    ...(trimmed > 0
      ? [
          `${caliper > 0 ? 'The caliper' : 'The other arm ran out, which'} left out ${counted(trimmed, 'row')} without a match. The effect is that in the rows that remain.`,
        ]
      : []),
    ...(distance === 'propensity' ? ['The error takes the propensity score as known.'] : []),
  ];
  const restrictions =
    trimmed > 0
      ? [`with a match${caliper > 0 ? ' within the caliper' : ''} (${percent(Math.min(matched / rows.length, 0.999))})`]
      : [];
  return { ...result, ...(caliper + trimmed > 0 && { trimmed, restrictions }), notes: [...notes, ...result.notes] };
}

/** Each row's place, in standard deviations, and the greatest squared distance of a match. */
function spaceOf(sample: Sample, { distance, caliper }: Context['options']): { points: Matrix; reach: number } {
  const raw =
    distance === 'propensity'
      ? new Matrix(sample.rows, 1, sample.covariates.matrix.times(fitPropensity(sample).coefficients))
      : pointsOf(sample.covariates);
  return { points: inMetric(metricOf(raw), raw), reach: caliper > 0 ? caliper ** 2 : Infinity };
}

async function withReplacement(sample: Sample, rows: Int32Array, context: Context): Promise<Match[]> {
  const { k, distance, ties } = context.options;
  if (distance === 'mahalanobis') {
    const others = context.estimand === 'ate' ? sample.rows / 2 : sample.rows - rows.length;
    requireSearchable(rows.length, others, sample.covariates.names.length, 'Use distance: propensity, or aipw.');
  }
  const { points, reach } = spaceOf(sample, context.options);
  const indices = indexOfEachArm(sample, points);
  const search = { tolerance: tolerances[points.columns > 1 ? 'mahalanobis' : 'propensity'], reach };
  const matches: (Match & { distances: number[] })[] = [];
  const crowded = new Map<string, Match>();
  for (const [i, row] of rows.entries()) {
    if (i % 2048 === 0) await context.checkpoint(i / rows.length);
    const keyOf = (): string => `${sample.treated[row]} ${points.row(row).join()}`;
    if (crowded.size > 0 && crowded.get(keyOf())?.rows.push(row)) continue;
    const { rows: neighbours, distances } = indices[1 - sample.treated[row]].nearest(points.row(row), k, search);
    const match = { rows: [row], neighbours, distances };
    if (neighbours.length > 0) matches.push(match);
    if (neighbours.length > k + manyTies) crowded.set(keyOf(), match);
  }
  const random = new Random(context.seed, 'ties');
  return ties === 'average' ? matches : matches.flatMap((match) => withTiesBroken(match, k, search.tolerance, random));
}

/** The rows that are hardest to match, by their propensity score, choose first. */
function withoutReplacement(sample: Sample, rows: Int32Array, context: Context): Promise<Match[]> {
  const { estimand, options } = context;
  if (estimand === 'ate')
    throw new InputError(
      'estimator-mismatch',
      'Without replacement, one arm is matched from the other, so it gives an att or an atc. Ask for one of those.',
    );
  const arm = estimand === 'att' ? 1 : 0;
  const pool = rowsOfArm(sample, arm ? 0 : 1);
  const { points, reach } = spaceOf(sample, options);
  if (points.columns > 1 && options.k * rows.length * pool.length * points.columns > limits.neighbourWork)
    throw new InputError(
      'limit',
      `${counted(rows.length, 'row')} are too many to pair on all the terms. Use distance: propensity.`,
    );
  const { fitted } = fitPropensity(sample);
  const ordered = rows.toSorted((a, b) => (2 * arm - 1) * (fitted[b] - fitted[a]) || a - b);
  return greedyMatches(points, ordered, pool, { k: options.k, reach }, (done) => context.checkpoint(done));
}

function withTiesBroken(
  { rows, neighbours, distances }: Match & { distances: number[] },
  k: number,
  tolerance: number,
  random: Random,
): Match[] {
  if (neighbours.length <= k) return [{ rows, neighbours }];
  const sure = distances.findIndex((distance) => distance >= distances[k - 1] - tolerance);
  return rows.map((row) => {
    const chosen = new Set(neighbours.slice(0, sure));
    while (chosen.size < k) chosen.add(neighbours[sure + random.integer(neighbours.length - sure)]);
    return { rows: [row], neighbours: [...chosen] };
  });
}
