import chiSquareQuantile from '@stdlib/stats-base-dists-chisquare-quantile';
import { Cholesky } from '../../../stats/cholesky.js';
import type { Clusters } from '../../../stats/errors.js';
import { corrected } from '../../../stats/inference/correction.js';
import { Matrix } from '../../../stats/matrix.js';
import { dot } from '../../../stats/vector.js';
import type { Stages } from './stages.js';

const gridPoints = 2001;
/** While this share of the rows' degrees of freedom is left, the conditioning set shrinks the scores too little to correct for. */
const mostlyFree = 0.95;

/**
 * The slopes b at which y − b t shows no tie to the instruments, by a robust score test at 5%. A Wald test
 * rejects far too often when an instrument has many levels with few rows each. They are sought as
 * `centre + scale × tan θ`, which reaches both infinities.
 */
export function andersonRubinSet(
  { instruments, treatment, outcome, conditioning }: Stages,
  centre: number,
  scale: number,
  clusters?: Clusters,
): [number, number][] {
  const isCorrected = clusters !== undefined || conditioning.residualDf < mostlyFree * outcome.length;
  const ends = [outcome.map((value, row) => value - centre * treatment[row]), treatment.map((value) => scale * value)];
  const [ofOutcome, ofTreatment] = ends.map((values) => {
    const scores = instruments.map((unit) => {
      const influence = unit.map((value, row) => value * values[row]);
      return isCorrected ? corrected({ hat: conditioning, loadings: unit, influence }, clusters).deviations : influence;
    });
    return { slopes: instruments.map((unit) => dot(unit, values)), scores };
  });
  const products = (a: Float64Array[], b: Float64Array[]): number[][] =>
    a.map((own) => b.map((other) => dot(own, other)));
  const [first, mixed, second] = [
    products(ofOutcome.scores, ofOutcome.scores),
    products(ofOutcome.scores, ofTreatment.scores),
    products(ofTreatment.scores, ofTreatment.scores),
  ];
  const size = instruments.length;
  const critical = chiSquareQuantile(0.95, size);
  const isAccepted = (angle: number): boolean => {
    const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
    const slopes = Float64Array.from(ofOutcome.slopes, (value, j) => cos * value - sin * ofTreatment.slopes[j]);
    const covariance = first.flatMap((row, j) =>
      row.map((value, k) => cos * cos * value - cos * sin * (mixed[j][k] + mixed[k][j]) + sin * sin * second[j][k]),
    );
    return dot(slopes, new Cholesky(new Matrix(size, size, Float64Array.from(covariance))).solve(slopes)) <= critical;
  };

  const angleAt = (point: number): number => Math.PI * (point / (gridPoints - 1) - 0.5);
  let isInside = isAccepted(angleAt(0));
  const edges = isInside ? [-Infinity] : [];
  for (let point = 1; point < gridPoints; point++) {
    let [low, high] = [angleAt(point - 1), angleAt(point)];
    if (isAccepted(high) === isInside) continue;
    for (let halving = 0; halving < 45; halving++) {
      const middle = (low + high) / 2;
      if (isAccepted(middle) === isInside) low = middle;
      else high = middle;
    }
    edges.push(centre + scale * Math.tan(low));
    isInside = !isInside;
  }
  if (isInside) edges.push(Infinity);
  return edges.flatMap((edge, i): [number, number][] => (i % 2 === 0 ? [[edge, edges[i + 1]]] : []));
}
