// An estimator's average curves over all imputations: their points, effects and shapes, as they are reported.
import type { Fit } from '../../estimators/arms/contract.js';
import type { Combination, CurveFit } from '../../estimators/doses/curves.js';
import { InputError } from '../../model/finding.js';
import { reported, type Range } from '../../stats/inference/contrasts.js';
import type { Measure } from '../../stats/inference/measures.js';
import { mean } from '../../stats/vector.js';
import { poolFits } from '../common/pooling.js';
import { combinationOf, withSampledDoses, type Average } from './averages.js';
import type { DoseCohort } from './cohort.js';
import type { CurvePoint, CurveShape, DoseEffect } from './result.js';
import { anchorsOf, nearestOf, shapeOf } from './shape.js';
import { isSupported, type Point, type Targets } from './targets.js';
import type { CurveTruth } from './truth.js';

const keptDf = 4;

export class PooledCurves {
  constructor(
    private readonly fits: CurveFit[],
    private readonly cohort: DoseCohort,
    private readonly truth?: CurveTruth,
  ) {}

  pool(of: (fit: CurveFit) => Fit): Fit {
    const { clusters } = this.cohort.sample;
    const all = this.fits.map(of);
    const pooled = poolFits(all, clusters ? clusters.count - 1 : Infinity);
    if (clusters || all.length === 1 || pooled.degreesOfFreedom === undefined) return pooled;
    // Degrees of freedom that stand for uneven weights are no count of rows, so the missing ones do not use them up.
    const least = Math.min(
      keptDf,
      all.length - 1,
      mean(all.map(({ degreesOfFreedom = Infinity }) => degreesOfFreedom)),
    );
    return { ...pooled, degreesOfFreedom: Math.max(pooled.degreesOfFreedom, least) };
  }

  measure(combination: Combination): Fit {
    return this.pool((fit) => fit.estimate(combination));
  }

  private valueOf(combination: Combination): number {
    return mean(this.fits.map(({ estimate, meanOf }) => meanOf?.(combination) ?? estimate(combination).value));
  }

  average(bins: Average['bins']): Fit {
    const combination = combinationOf(bins);
    return this.pool(({ estimate, meanOf }) =>
      meanOf ? withSampledDoses(estimate(combination), bins, this.cohort.sample, meanOf) : estimate(combination),
    );
  }

  /** The values that a change in the outcome can have, for each unit of a step. */
  rangeOf(step: number): Range {
    const [low, high] = this.cohort.bounds;
    return [(low - high) / step, (high - low) / step];
  }

  point(point: Point, withTruth = false): CurvePoint {
    const { sample, support = [], bounds } = this.cohort;
    const combination: Combination = [{ ...point, weight: 1 }];
    const measure = this.measure(combination);
    if (!Number.isFinite(measure.value + (measure.se ?? 0)))
      throw new InputError('run-failed', `its curve has no finite value at the dose ${point.dose}.`);
    const { label, hasDose } = sample.levels[point.level];
    const known = withTruth ? this.truth?.average(combination) : undefined;
    return {
      treatment: label,
      dose: hasDose ? point.dose : null,
      ...reported(measure, bounds),
      supported: isSupported(sample, support, point),
      ...(known && { truth: known.value }),
    };
  }

  effect({ kind, level, bins, step }: Average): DoseEffect {
    const { label, range } = this.cohort.sample.levels[level];
    const known = this.truth?.average(combinationOf(bins));
    return {
      treatment: label,
      kind,
      ...(kind !== 'slope' && { floor: range[0] }),
      ...reported(this.average(bins), this.rangeOf(step)),
      ...(known && { truth: known.value }),
    };
  }

  /** `given` are the only doses that the estimator can answer for, if it has such. */
  shapes({ averages }: Targets, given?: Float64Array): CurveShape[] {
    const { sample } = this.cohort;
    return sample.levels.flatMap(({ label }, level) => {
      const slope = averages.findLast((own) => own.level === level && own.kind !== 'any');
      if (!slope) return [];
      const doses = [...new Set(anchorsOf(sample, level).map((dose) => (given ? nearestOf(given, dose) : dose)))];
      if (doses.length < 2) return [];
      const { shape, at } = shapeOf(
        doses.map((dose) => this.valueOf([{ level, dose, weight: 1 }])),
        (from, to) =>
          this.measure([
            { level, dose: doses[to], weight: 1 },
            { level, dose: doses[from], weight: -1 },
          ]),
        () => (given ? { value: 0, se: null } : this.average(slope.bins)),
      );
      const { isStraight } = this.fits[0];
      return {
        treatment: label,
        shape,
        points: at.map((i) => this.point({ level, dose: doses[i] })),
        ...(isStraight && { isStraight }),
      };
    });
  }

  /** What most imputations have against the fit, or against the first of these contrasts that they doubt. */
  doubts(contrasts: [Combination, Measure][]): string[] {
    const ofMost = (reasonsOf: (fit: CurveFit) => string[] | undefined): string[] => {
      const doubting = this.fits.map((fit) => reasonsOf(fit) ?? []).filter(({ length }) => length > 0);
      return 2 * doubting.length >= this.fits.length ? doubting[0] : [];
    };
    const ofContrasts = contrasts.map((contrast) => ofMost(({ doubtsOf }) => doubtsOf?.(...contrast)));
    return [...ofMost(({ unreliable }) => unreliable), ...(ofContrasts.find(({ length }) => length > 0) ?? [])];
  }
}
