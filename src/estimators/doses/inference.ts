// From the influence values of an average curve to its errors, through the inference core.
import type { Rows } from '../../data/sample.js';
import { totalsByCluster } from '../../stats/errors.js';
import { differenceOf } from '../../stats/inference/contrasts.js';
import type { Hat } from '../../stats/inference/hat.js';
import { measureOf, samplingTerms, type Linearisation } from '../../stats/inference/linearisation.js';
import type { Measure, Risk } from '../../stats/inference/measures.js';
import { dot, mean } from '../../stats/vector.js';
import type { Combination } from './curves.js';

/** A statistic of a fit, and what each row adds to its error. */
export interface Influence {
  value: number;
  /** How much it moves with each row's outcome, and that times the row's residual. */
  loadings: Float64Array;
  noise: Float64Array;
  /** Through the row's covariates, and through any model of the dose. */
  sampling?: Float64Array;
  /** The influence values of the published large-sample error. */
  asymptotic?: Float64Array;
  /** Whether that error was asked for by name, so that only its degrees of freedom are corrected. */
  isAsPublished?: boolean;
  /** A limit on its degrees of freedom, where the error is known to be less stable than the sample shows. */
  mostDf?: number;
}

/** With more independent units than this, a correction for few of them only costs time. */
const manyUnits = 20_000;
/** With fewer events than this, their residuals alone may understate an error. */
const fewEvents = 50;
/** A risk is its difference from this, and so gets the score interval. */
const noRisk: Risk = { value: 0, se: 0, effectiveRows: Infinity };

/**
 * Weights and far doses often put much of an error on a few rows. The error is then large too, and in simulations the
 * interval covers as often on 4 degrees of freedom as on fewer. So only an error that is nearly all one row's is doubted.
 */
const unevenRows = { rows: 50, degreesOfFreedom: 4, leastDf: 1.3, skewness: 0.85 };

function ofUnevenRows(measure: ReturnType<typeof measureOf>): typeof measure {
  const { degreesOfFreedom, skewness = 0 } = measure;
  return {
    ...measure,
    degreesOfFreedom:
      degreesOfFreedom < unevenRows.leastDf
        ? degreesOfFreedom
        : Math.max(degreesOfFreedom, unevenRows.degreesOfFreedom),
    skewness: Math.abs(skewness) > unevenRows.skewness ? skewness : 0,
  };
}

export class CurveInference {
  private hats?: { noise: Hat; sampling: NonNullable<Linearisation['sampling']> };
  private readonly risk: number;

  /** `hatOf` gives the hat of the regression whose residuals are the noise. */
  constructor(
    private readonly sample: Rows,
    private readonly hatOf: () => Hat,
  ) {
    this.risk = sample.outcomeType === 'binary' ? mean(sample.outcome) : NaN;
  }

  /** With no correction for few rows or clusters. */
  plainError({ noise, sampling }: Influence): number {
    const totals = totalsByCluster(
      sampling ? noise.map((own, row) => own + sampling[row]) : noise,
      this.sample.clusters,
    );
    return Math.sqrt(dot(totals, totals));
  }

  measure(influence: Influence): Measure & { se: number } {
    const { clusters, rows } = this.sample;
    const { value, asymptotic } = influence;
    const published = asymptotic && !clusters ? Math.sqrt(dot(asymptotic, asymptotic)) : undefined;
    if ((clusters?.count ?? rows) <= manyUnits) {
      const measure = measureOf(this.linearised(influence), clusters);
      measure.degreesOfFreedom = Math.min(measure.degreesOfFreedom, influence.mostDf ?? Infinity);
      if (published !== undefined && influence.isAsPublished) measure.se = published;
      return clusters || rows < unevenRows.rows ? measure : ofUnevenRows(measure);
    }
    return { value, se: published ?? this.plainError(influence) };
  }

  /** Of points on the curves. One risk, or the difference of two, carries what the score interval needs. */
  estimate(combination: Combination, influenceOf: (combination: Combination) => Influence): Measure & { se: number } {
    const { clusters, rows } = this.sample;
    const influence = influenceOf(combination);
    const measure = this.measure(influence);
    if (Number.isNaN(this.risk) || (clusters?.count ?? rows) > manyUnits) return measure;
    const risksOf = (means: Influence[]): Risk[] =>
      differenceOf(
        means.map((own) => this.linearised(own)),
        { clusters, isBinary: true },
      ).risks ?? [];
    const signs = combination.map(({ weight }) => weight).join();
    if (signs === '1') return { ...measure, risks: [noRisk, risksOf([influence, influence])[1]] };
    if (signs === '1,-1') {
      const risks = risksOf(combination.toReversed().map((point) => influenceOf([{ ...point, weight: 1 }])));
      return { ...measure, value: risks[1].value - risks[0].value, risks };
    }
    // As in the score test of a trend (Armitage, 1955), whose variance does not depend on where the events fell.
    const ofScore = Math.sqrt(this.risk * (1 - this.risk) * dot(influence.loadings, influence.loadings));
    const hasFewEvents = rows * Math.min(this.risk, 1 - this.risk) < fewEvents;
    return hasFewEvents && ofScore > measure.se ? { ...measure, se: ofScore, skewness: 0 } : measure;
  }

  private linearised({ value, loadings, noise, sampling, asymptotic }: Influence): Linearisation {
    const shares = (): Float64Array => noise.map(() => 1 / noise.length);
    const hats = (this.hats ??= { noise: this.hatOf(), sampling: samplingTerms(shares(), [noise])[0] });
    return {
      value,
      noise: { hat: hats.noise, loadings, influence: noise },
      sampling: sampling && { ...hats.sampling, influence: sampling },
      asymptotic,
    };
  }
}
