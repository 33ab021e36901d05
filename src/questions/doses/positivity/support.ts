import { slopeColumnsOf } from '../../../data/design.js';
import type { DoseSample, Rows } from '../../../data/sample.js';
import { profileOf } from '../../../estimators/doses/profile.js';
import { columnsBeside, sparseCategoryOf } from '../../../estimators/doses/sparse-levels.js';
import { FixedEffectsRegression, type Levels } from '../../../stats/fixed-effects.js';
import { Glm } from '../../../stats/glm.js';
import { Matrix } from '../../../stats/matrix.js';
import { normalQuantile } from '../../../stats/normal.js';
import { normalScores, quantileOf } from '../../../stats/quantiles.js';
import { Random } from '../../../stats/random.js';
import { flexibleBasis } from '../../../stats/splines.js';
import { dot, indicesWhere, mean, pick, variance } from '../../../stats/vector.js';
import { effectiveSampleSize } from '../../../stats/weights.js';
import { stepOf } from '../averages.js';
import type { DoseSupport } from '../result.js';

const mostRows = 20_000;
/** A dose is supported when it is within the central 99% of the doses that this share of the rows could have had. */
const supportedShare = 0.75;
/** A stretch without rows counts as a gap when it is this share of the range, and wider than few or coarse doses explain. */
const wideGap = 0.15;

const island = { rows: 20, share: 0.1 };
/** Fewer residuals than this do not reach their own tails, which are then taken to be at least normal. */
const rowsForTails = 400;

interface DoseModel {
  /** The dose, or its normal scores. */
  scale: Float64Array;
  fitted: Float64Array;
  explained: number;
}

/** For each level that has a dose: how far the covariates fix it, and which doses in its range the data cannot speak for. */
export function assessDoses(sample: DoseSample, declared?: [number, number]): DoseSupport[] {
  const sparse = sparseCategoryOf(sample);
  const { matrix } = sample.covariates;
  const design = sparse ? Matrix.ofColumns([0, ...columnsBeside(sample, sparse)].map((j) => matrix.column(j))) : matrix;
  return sample.levels.flatMap(({ label, hasDose, range }, code) => {
    if (!hasDose) return [];
    const all = indicesWhere(sample.rows, (row) => sample.level[row] === code);
    const profile = profileOf(pick(sample.dose, all));
    const { floor } = profile;
    // A mass at the least dose is supported by itself, and no model of a continuous dose would fit it.
    const above = all.filter((row) => sample.dose[row] !== floor?.dose);
    const units = unitsAmong(sample, above);
    const rows = units.length > mostRows ? new Random(1, 'doses').shuffle(units).subarray(0, mostRows) : units;
    const doses = pick(sample.dose, rows);
    const levels = sparse && { count: sparse.count, of: rows.map((row) => sparse.of[row]) };
    const model = bestModel(design.pickRows(rows), doses, levels);
    const [low, high] = declared ?? range;
    const supported = supportedRanges(
      model,
      doses,
      Math.max(wideGap, 2 / new Set(doses).size, 10 / rows.length) * (range[1] - range[0]),
    );
    if (floor) supported.unshift([floor.dose, floor.dose]);
    const edges = [low, ...supported.flat(), high];
    const unsupported = edges.flatMap((edge, i): [number, number][] =>
      i % 2 === 0 && edges[i + 1] > edge ? [[edge, edges[i + 1]]] : [],
    );
    const inside = doses.filter((dose) => supported.some(([from, to]) => from <= dose && dose <= to)).length;
    return {
      treatment: label,
      rows: all.length,
      explained: model.explained,
      effectiveRows: effectiveShare(model) * all.length,
      supported,
      unsupported,
      unsupportedShare: (1 - inside / rows.length) * (above.length / all.length),
      ...(floor &&
        stepOf(profile) === 1 &&
        floor.next > floor.dose + 1 && { gapAboveFloor: [floor.dose, floor.next] as [number, number] }),
    };
  });
}

/** Where the dose is given by cluster, one row stands for each: the others would let splines fit the clusters' own noise. */
function unitsAmong({ clusters, dose, covariates }: DoseSample, rows: Int32Array): Int32Array {
  if (!clusters) return rows;
  const firsts = new Map<number, number>();
  for (const row of rows.toReversed()) firsts.set(clusters.of[row], row);
  const isByCluster = rows.every((row) => dose[row] === dose[firsts.get(clusters.of[row]) ?? row]);
  return isByCluster && firsts.size > 2 * covariates.matrix.columns ? Int32Array.from(firsts.values()).sort() : rows;
}

/** A line in the dose's normal scores, which suit a skewed dose too, unless splines or its own scale fit clearly better. */
function bestModel(design: Matrix, doses: Float64Array, levels?: Levels): DoseModel {
  const designs = [design, flexibleBasis(design, Math.min(design.rows / 15, 100), 6)];
  const models = [normalScores(doses), doses].flatMap((scale) =>
    designs.map((matrix): DoseModel => {
      const { fitted, rank } = levels ? absorbing(matrix, scale, levels) : new Glm(matrix, scale, 'linear');
      const residuals = scale.map((value, row) => value - fitted[row]);
      const noise = scale.length > rank ? dot(residuals, residuals) / (scale.length - rank) : 0;
      return { scale, fitted, explained: Math.max(1 - noise / variance(scale), 0) };
    }),
  );
  return models.reduce((best, model) => (1 - model.explained < 0.85 * (1 - best.explained) ? model : best));
}

function absorbing(design: Matrix, y: Float64Array, levels: Levels): { fitted: Float64Array; rank: number } {
  const { residuals, hat } = new FixedEffectsRegression([design.column(0), ...slopeColumnsOf(design)], y, levels);
  return { fitted: y.map((value, row) => value - residuals[row]), rank: y.length - hat.residualDf };
}

/** Kish's share, for the stabilised weights of a normal model. */
function effectiveShare({ scale, fitted, explained }: DoseModel): number {
  const [centre, spread] = [mean(scale), variance(scale)];
  const logs = scale.map(
    (value, row) =>
      ((value - fitted[row]) ** 2 / Math.max(1 - explained, 1e-12) - (value - centre) ** 2) / (2 * spread),
  );
  const largest = logs.reduce((a, b) => Math.max(a, b));
  const weights = logs.map((value) => Math.exp(value - largest));
  return effectiveSampleSize(weights) / weights.length;
}

function supportedRanges(
  { scale, fitted, explained }: DoseModel,
  doses: Float64Array,
  gap: number,
): [number, number][] {
  const residuals = scale.map((value, row) => value - fitted[row]).sort();
  const centres = fitted.toSorted();
  const reach = doses.length < rowsForTails ? normalQuantile(0.995) * Math.sqrt((1 - explained) * variance(scale)) : 0;
  const [below, above] = [
    Math.min(quantileOf(residuals, 0.005), -reach),
    Math.max(quantileOf(residuals, 0.995), reach),
  ];
  const order = indicesWhere(doses.length).sort((a, b) => doses[a] - doses[b]);
  let [first, end] = [0, 0];
  const supported = Array.from(order).flatMap((row) => {
    while (first < centres.length && centres[first] < scale[row] - above) first++;
    while (end < centres.length && centres[end] <= scale[row] - below) end++;
    return end - first >= supportedShare * centres.length ? doses[row] : [];
  });
  const ranges: [number, number][] = [];
  for (const dose of supported) {
    const last = ranges.at(-1);
    if (last && dose - last[1] <= gap) last[1] = dose;
    else ranges.push([dose, dose]);
  }
  // A few rows far out in a tail support no dose by themselves.
  const fewest = Math.min(island.rows, island.share * doses.length);
  return ranges.filter(
    ([from, to]) => ranges.length === 1 || supported.filter((dose) => from <= dose && dose <= to).length > fewest,
  );
}

/** Under a latent category, causes go together because of it, and that does no harm (Burauel et al., Proposition 6). */
export function withoutClusteredCauses<Sample extends Rows>(sample: Sample): Sample {
  const matrix = new Matrix(sample.rows, 1, new Float64Array(sample.rows).fill(1));
  return sample.system?.otherCauses ? { ...sample, covariates: { matrix, names: [], variables: [] } } : sample;
}
