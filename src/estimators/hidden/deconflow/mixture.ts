// The linear flow of section 4.1, fitted by EM. In each component the causes are normal, and so is the outcome less
// one linear function of them, which all components share. Within a component the two are independent.
import { Cholesky } from '../../../stats/cholesky.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot, sum } from '../../../stats/vector.js';

export interface Component {
  share: number;
  centre: Float64Array;
  covariance: Matrix;
  /** The mean and the variance of the outcome's noise. */
  level: number;
  noise: number;
}

export interface Mixture {
  slopes: Float64Array;
  components: Component[];
}

/** A row holds the causes and then the outcome, all of about unit size. */
export type Points = Matrix;

export interface Assignment {
  /** A row for each component, with the probability that each point is in it. */
  probabilities: Matrix;
  /** The log density of each point, without its constant, and that of its causes alone. */
  joint: Float64Array;
  ofCauses: Float64Array;
}

/** From a mean and a variance for each cause, and then for the outcome's noise. */
export function diagonalComponent(share: number, means: Float64Array, variances: Float64Array): Component {
  const size = means.length - 1;
  const covariance = new Matrix(size, size);
  for (let j = 0; j < size; j++) covariance.row(j)[j] = variances[j];
  return { share, centre: means.slice(0, size), covariance, level: means[size], noise: variances[size] };
}

export function noiseOf(points: Points, slopes: Float64Array): Float64Array {
  return points.times(Float64Array.from([...slopes.map((slope) => -slope), 1]));
}

/** L⁻¹, by rows. */
function whitenerOf(covariance: Matrix): { whitener: Matrix; logDeterminant: number } {
  const size = covariance.rows;
  const factor = new Cholesky(covariance);
  const identity = new Matrix(size, size);
  for (let j = 0; j < size; j++) identity.row(j)[j] = 1;
  const columns = factor.whiten(identity);
  return {
    whitener: Matrix.ofColumns(Array.from({ length: size }, (_, j) => columns.row(j))),
    logDeterminant: factor.logDeterminant,
  };
}

export function assign(points: Points, { slopes, components }: Mixture, withCauses = false): Assignment {
  const { rows, columns: width, values } = points;
  const size = width - 1;
  const noises = noiseOf(points, slopes);
  const [probabilities, causes] = [rows, withCauses ? rows : 0].map((length) => new Matrix(components.length, length));
  const offset = new Float64Array(size);
  components.forEach(({ share, centre, covariance, level, noise }, k) => {
    const { whitener, logDeterminant } = whitenerOf(covariance);
    const [weights, logs, own] = [whitener.values, probabilities.row(k), causes.row(k)];
    const [constant, ofNoise] = [Math.log(share) - logDeterminant / 2, Math.log(noise) / 2];
    for (let row = 0; row < rows; row++) {
      let distance = 0;
      for (let j = 0; j < size; j++) {
        offset[j] = values[row * width + j] - centre[j];
        let along = 0;
        for (let i = 0; i <= j; i++) along += weights[j * size + i] * offset[i];
        distance += along * along;
      }
      if (withCauses) own[row] = constant - distance / 2;
      logs[row] = constant - ofNoise - (distance + ((noises[row] - level) * (noises[row] - level)) / noise) / 2;
    }
  });
  return { probabilities, joint: normalise(probabilities), ofCauses: normalise(causes) };
}

/** Turns each column of logs into probabilities, in place, and gives the log of its total. */
function normalise({ rows: count, columns: length, values }: Matrix): Float64Array {
  const totals = new Float64Array(length);
  for (let i = 0; i < length; i++) {
    let [largest, total] = [-Infinity, 0];
    for (let k = 0; k < count; k++) if (values[k * length + i] > largest) largest = values[k * length + i];
    for (let k = 0, at = i; k < count; k++, at += length) {
      const gap = values[at] - largest;
      total += values[at] = gap < -25 ? 0 : Math.exp(gap);
    }
    for (let k = 0; k < count; k++) values[k * length + i] /= total;
    totals[i] = largest + Math.log(total);
  }
  return totals;
}

/** Keeps a component from closing in on a few points: each is given this many rows of the pooled spread. */
const pooledRows = 2;
const leastVariance = 1e-8;

/** The mixture that best fits these probabilities. The slopes weigh components by the noise that they had before. */
export function refit(points: Points, probabilities: Matrix, before?: Mixture): Mixture {
  const { columns: width } = points;
  const size = width - 1;
  const moments = Array.from({ length: probabilities.rows }, (_, k) => {
    const weights = probabilities.row(k);
    const rows = sum(weights);
    const centre = points.transposeTimes(weights).map((total) => total / rows);
    const scatter = points.gram(weights);
    for (let j = 0; j < width; j++)
      for (let i = 0; i <= j; i++) scatter.row(i)[j] = scatter.row(j)[i] -= rows * centre[i] * centre[j];
    return { rows, centre, scatter, noise: before?.components[k].noise ?? 1 };
  }).filter(({ rows }) => rows > 1e-3);
  const total = (weightOf: (own: (typeof moments)[number]) => number): Matrix =>
    new Matrix(
      width,
      width,
      moments[0].scatter.values.map((_, at) =>
        moments.reduce((all, own) => all + weightOf(own) * own.scatter.values[at], 0),
      ),
    );
  const ofCauses = (scatter: Matrix): Matrix =>
    Matrix.ofColumns(Array.from({ length: size }, (_, j) => scatter.row(j).subarray(0, size)));
  const weighted = total(({ noise }) => 1 / noise);
  const slopes = new Cholesky(ofCauses(weighted)).solve(weighted.row(size).slice(0, size));
  const toNoise = Float64Array.from([...slopes.map((slope) => -slope), 1]);
  const pooled = total(() => pooledRows / points.rows);
  const components = moments.map(({ rows, centre, scatter }): Component => {
    const spread = new Matrix(
      width,
      width,
      scatter.values.map(
        (value, at) => (value + pooled.values[at]) / (rows + pooledRows) + (at % (width + 1) === 0 ? leastVariance : 0),
      ),
    );
    return {
      share: rows / points.rows,
      centre: centre.slice(0, size),
      covariance: ofCauses(spread),
      level: dot(toNoise, centre),
      noise: dot(toNoise, spread.times(toNoise)),
    };
  });
  return { slopes, components };
}

/** EM, until a step gains less than `tolerance` in the log likelihood of all the points. */
export function improve(
  points: Points,
  start: Mixture,
  steps: number,
  tolerance: number,
): { mixture: Mixture; likelihood: number } {
  let [mixture, likelihood] = [start, -Infinity];
  for (let step = 0; ; step++) {
    const { probabilities, joint } = assign(points, mixture);
    const gain = sum(joint) - likelihood;
    likelihood = sum(joint);
    if (step === steps || Math.abs(gain) < tolerance) return { mixture, likelihood };
    mixture = refit(points, probabilities, mixture);
  }
}
