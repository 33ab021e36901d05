// Regressions on the instruments, once the conditioning set is taken out of everything (Frisch and Waugh, 1933).
import { columnsIn, encodedColumns } from '../../../data/system.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { Hat } from '../../../stats/inference/hat.js';
import { inferred } from '../../../stats/inference/linearisation.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import { dot, mean, sumOver, variance } from '../../../stats/vector.js';
import { counted, listNames } from '../../../wording/phrases.js';
import type { SystemSample } from '../../interventions.js';

export interface Stages {
  /** Of unit length, and at right angles to each other and to the conditioning set. */
  instruments: Float64Array[];
  treatment: Float64Array;
  outcome: Float64Array;
  /** The part of the treatment that the instruments predict. */
  moved: Float64Array;
  /** Of the regression on the conditioning set, and of the second stage. */
  conditioning: Hat;
  hat: Hat;
  /** The usual F of the first stage, and the one of Montiel Olea and Pflueger (2013), which allows unequal variances and clusters. */
  firstStageF: number;
  effectiveF: number;
}

/** Staiger and Stock (1997). */
export const weakBelow = 10;

/** What is left of a variable once its share along each of these unit vectors is taken out. */
function apartFrom(units: Float64Array[], values: Float64Array): Float64Array {
  return units.reduce((rest, unit) => {
    const share = dot(unit, rest);
    return rest.map((value, row) => value - share * unit[row]);
  }, values);
}

export function stagesOf({ system, covariates, outcome, clusters, rows }: SystemSample): Stages {
  const [own] = columnsIn(system, system.treatments);
  const name = writeName(own.label);
  if ((own.levels?.length ?? 0) > 2)
    throw new InputError(
      'estimator-mismatch',
      `${name} has more than two levels, and an instrument cannot compare two of them without bias. Make it binary or, if its levels are amounts, declare it as real.`,
    );
  const conditioning = new LeastSquares(covariates.matrix);
  const rest = (values: Float64Array): Float64Array => conditioning.project(values).residuals;
  const instruments: Float64Array[] = [];
  for (const column of encodedColumns(system, system.instruments)) {
    const fresh = apartFrom(instruments, apartFrom(instruments, rest(column)));
    const length = Math.sqrt(dot(fresh, fresh));
    if (length > 1e-6 * Math.sqrt(dot(column, column))) instruments.push(fresh.map((value) => value / length));
  }
  const named = listNames(system.instruments);
  if (instruments.length === 0)
    throw new InputError(
      'invalid-instrument',
      `In these rows ${named} is constant, or is fixed by the conditioning set, so it cannot move ${name}.`,
    );
  const degreesOfFreedom = rows - conditioning.rank - instruments.length;
  if (degreesOfFreedom < 2 || (clusters && clusters.count <= instruments.length))
    throw new InputError(
      'estimator-mismatch',
      `${counted(clusters?.count ?? rows, clusters ? 'cluster' : 'row')} cannot support ${counted(instruments.length, 'instrument')} and this conditioning set.`,
    );

  const origin = mean(own.values);
  const treatment = rest(own.values.map((value) => value - origin));
  const noise = apartFrom(instruments, treatment);
  const moved = treatment.map((value, row) => value - noise[row]);
  const explained = dot(moved, moved);
  if (!(explained > 1e-20 * rows * variance(own.values)))
    throw new InputError('invalid-instrument', `In these rows ${named} has no bearing at all on ${name}.`);
  const weights = moved.map(() => 1);
  const first = new Hat([{ x: covariates.matrix.withColumns(instruments), weights }]);
  const spread = sumOver(instruments.length, (k) => {
    const influence = instruments[k].map((value, row) => value * noise[row]);
    return (
      inferred(
        { value: 0, noise: { hat: first, loadings: instruments[k], influence }, asymptotic: influence },
        clusters,
      ).se ** 2
    );
  });
  // Where the instruments fix the treatment, F has no finite value.
  const capped = (value: number): number => Math.min(value, 1e12);
  return {
    instruments,
    treatment,
    outcome: rest(outcome),
    moved,
    conditioning: new Hat([{ x: covariates.matrix, weights }]),
    hat: instruments.length > 1 ? new Hat([{ x: covariates.matrix.withColumns([moved]), weights }]) : first,
    firstStageF: capped(explained / instruments.length / (dot(noise, noise) / degreesOfFreedom)),
    effectiveF: capped(explained / spread),
  };
}
