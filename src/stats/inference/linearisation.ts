// An estimate with its influence values, from which contrasts, standard errors and degrees of freedom all follow.
import { designDfOf, standardError, totalsByCluster, type Clusters } from '../errors.js';
import { dot, sum, sumOver } from '../vector.js';
import { corrected, type Term } from './correction.js';
import { Hat } from './hat.js';
import type { Measure } from './measures.js';

export interface Linearisation {
  value: number;
  /** From the noise of the outcomes, and from which rows were sampled into the population. */
  noise: Term;
  sampling?: Term;
  /** The influence values of the large-sample error, where that is the one that textbooks give. */
  asymptotic?: Float64Array;
}

export interface Inference {
  value: number;
  se: number;
  /** The degrees of freedom. */
  degreesOfFreedom: number;
  /** What each cluster, or else each row, adds to the error. Those of two estimates give their covariance. */
  deviations: Float64Array;
}

/** A correction for few rows that is within this share of the large-sample error is not made, so that published analyses replicate. */
const negligible = 0.05;

/** A weighted sum of estimates from one fit, which share their hats and their population. */
export function combined(parts: Linearisation[], weights: number[]): Linearisation {
  const total = (of: (part: Linearisation) => Float64Array | undefined): Float64Array => {
    const sums = new Float64Array(parts[0].noise.influence.length);
    parts.map(of).forEach((values, k) => {
      for (let row = 0; values && row < sums.length; row++) sums[row] += weights[k] * values[row];
    });
    return sums;
  };
  const [{ noise, sampling, asymptotic }] = parts;
  return {
    value: sumOver(parts.length, (k) => weights[k] * parts[k].value),
    noise: {
      hat: noise.hat,
      loadings: total((part) => part.noise.loadings),
      influence: total((part) => part.noise.influence),
    },
    sampling: sampling && { ...sampling, influence: total((part) => part.sampling?.influence) },
    asymptotic: asymptotic && total((part) => part.asymptotic),
  };
}

/** The terms from the sampling of a population, in which each row has this share, for each of several means over it. */
export function samplingTerms(shares: Float64Array, influences: Float64Array[]): Term[] {
  const hat = Hat.ofMeans([shares]);
  return influences.map((influence) => ({ hat, influence, loadings: shares }));
}

/** With no correction for few rows or clusters. */
export function influenceOf({ noise, sampling, asymptotic }: Linearisation): Float64Array {
  return asymptotic ?? noise.influence.map((own, row) => own + (sampling?.influence[row] ?? 0));
}

export function inferred(estimate: Linearisation, clusters?: Clusters): Inference {
  const own = biasReduced(estimate, clusters);
  return clusters?.strata ? byDesign(estimate, clusters, own) : own;
}

/**
 * A survey's usual error and degrees of freedom. They take no account of an arm that few of its units carry, so where the
 * correction for that is not negligible, it is made in the same proportion.
 */
function byDesign(estimate: Linearisation, clusters: Clusters, ofFew: Inference): Inference {
  const influence = influenceOf(estimate);
  const correction = ofFew.se / standardError(influence, { ...clusters, strata: undefined });
  const factor = correction > 1 + negligible && Number.isFinite(correction) ? correction : 1;
  const deviations = totalsByCluster(influence, clusters).map((total) => factor * total);
  const usual = designDfOf(clusters);
  return {
    value: estimate.value,
    se: Math.sqrt(dot(deviations, deviations)),
    degreesOfFreedom: ofFew.degreesOfFreedom < usual / 2 ? ofFew.degreesOfFreedom : usual,
    deviations,
  };
}

function biasReduced({ value, noise, sampling, asymptotic }: Linearisation, clusters?: Clusters): Inference {
  const parts = [noise, ...(sampling ? [sampling] : [])].map((term) => corrected(term, clusters));
  const variances = parts.map(({ deviations }) => dot(deviations, deviations));
  const deviations = parts[0].deviations.map((_, unit) => sumOver(parts.length, (k) => parts[k].deviations[unit]));
  // Noise that a cluster's own coefficients absorb shows in the other terms, as a spread of the clusters' effects.
  const unseen = sumOver(parts.length, (k) =>
    Math.max(parts[k].unseen - (clusters ? sum(variances) - variances[k] : 0), 0),
  );
  const se = Math.sqrt(dot(deviations, deviations) + unseen);
  const plain = asymptotic && !clusters ? Math.sqrt(dot(asymptotic, asymptotic)) : NaN;
  // A harmonic mean, in which a term counts by its variance. Satterthwaite's sum would exceed what the clusters allow.
  const degreesOfFreedom =
    sum(variances) / sumOver(parts.length, (k) => variances[k] / parts[k].degreesOfFreedom) ||
    parts[0].degreesOfFreedom;
  return { value, se: Math.abs(se / plain - 1) < negligible ? plain : se, degreesOfFreedom, deviations };
}

/** An estimate with its standard error and degrees of freedom. */
export function measureOf(
  estimate: Linearisation,
  clusters?: Clusters,
): Measure & { se: number; degreesOfFreedom: number } {
  const { deviations, ...measure } = inferred(estimate, clusters);
  const skewness =
    sumOver(deviations.length, (unit) => deviations[unit] ** 3) / dot(deviations, deviations) ** 1.5 || 0;
  const numbers = clusters?.strata ? undefined : clusters?.numbers;
  const byCluster = clusters && new Map(Array.from(deviations, (own, unit) => [numbers?.[unit] ?? unit, own]));
  return { ...measure, skewness, ...(byCluster && { byCluster }) };
}

/**
 * For influence values that come from no one regression. They are taken as those of a contrast of the groups' means,
 * which allows for a group that has few rows or few clusters.
 */
export function ofGroupMeans(groups: Float64Array[]): (value: number, influence: Float64Array) => Linearisation {
  const [hat, sizes] = [Hat.ofMeans(groups), groups.map(sum)];
  const loadings = groups[0].map((_, row) => sumOver(groups.length, (k) => groups[k][row] / sizes[k]));
  return (value, influence) => ({ value, noise: { hat, loadings, influence }, asymptotic: influence });
}
