// A hidden confounder at one to three times the strength of an observed variable.
import { biasFactor, multiples, type Benchmark, type Scenario } from '../check-result.js';
import type { Group } from './groups.js';

const mostBenchmarks = 10;
/** A confounder that explained all of the treatment could cause any bias. */
const mostOfTreatment = 0.999;

/** Of a confounder as strong as some observed variables. */
export interface Strength extends Pick<Group, 'name' | 'together'> {
  /** The share of the treatment that it could explain, which grows in proportion to its strength. */
  ofTreatment: number;
  /** The share of the outcome that a confounder so many times as strong could explain. */
  ofOutcomeAt: (times: number) => number;
}

export type Consequence = Pick<Scenario, 'adjusted' | 'interval' | 'holds'>;

/** The strongest first. A multiple that would explain more than all of the treatment cannot exist, and is left out. */
export function benchmarksOf(
  strengths: Strength[],
  under: (ofTreatment: number, ofOutcome: number) => Consequence,
): Benchmark[] {
  return strengths
    .map(({ name, together, ofTreatment: once, ofOutcomeAt }) => {
      const scenarios = multiples
        .filter((times) => times === 1 || times * once < 1)
        .map((times) => {
          const [ofTreatment, ofOutcome] = [Math.min(times * once, mostOfTreatment), Math.min(ofOutcomeAt(times), 1)];
          return { times, ofTreatment, ofOutcome, ...under(ofTreatment, ofOutcome) };
        });
      const [{ ofTreatment, ofOutcome, adjusted }] = scenarios;
      return { name, ...(together && { together }), ofTreatment, ofOutcome, adjusted, multiples: scenarios };
    })
    .sort(
      (a, b) =>
        biasFactor(b.ofTreatment, b.ofOutcome) - biasFactor(a.ofTreatment, a.ofOutcome) || b.ofOutcome - a.ofOutcome,
    )
    .slice(0, mostBenchmarks);
}

/** The share of both ends at which the bias factor is this: Eq. 18 of Cinelli and Hazlett (2020). */
export function shareWithFactor(factor: number): number {
  return factor > 0 ? 2 / (1 + Math.sqrt(1 + 4 / factor ** 2)) : 0;
}
