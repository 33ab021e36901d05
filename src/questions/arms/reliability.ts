// When the rows, events or clusters of two arms are too few for an estimate's interval.
import { hasCovariates } from '../../data/design.js';
import { armNames, recordedArms, type Sample } from '../../data/sample.js';
import { populations } from '../../estimators/arms/populations.js';
import { hasUnseenLevel, sparseCategoryOf } from '../../estimators/arms/sparse-levels.js';
import type { Average } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import type { Measure } from '../../stats/inference/measures.js';
import { indicesWhere, pick } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';

/** In an arm: the rows that differ from its usual outcome, and the clusters that hold them. */
const fewest = { events: 5, clusters: 4 };

const isNear = (value: number, usual: number): boolean => Math.abs(value - usual) <= 1e-9 * Math.abs(usual);

/** The value that more than half of these have, if any does (Boyer and Moore's vote). */
function majorityOf(values: Float64Array): number {
  let [leader, lead] = [NaN, 0];
  for (let i = 0; i < values.length; i++) {
    if (lead === 0) leader = values[i];
    lead += isNear(values[i], leader) ? 1 : -1;
  }
  return leader;
}

export function describeScarcity(sample: Sample, { se, risks }: Measure, adjusts: boolean): string[] {
  if (se === null) return [];
  const { outcome, outcomeType, clusters, covariates } = sample;
  // The score interval of two plain proportions holds however few the events are.
  if (risks && !clusters && !(adjusts && hasCovariates(covariates))) return [];
  const arms = recordedArms(sample);
  return ([0, 1] as const).flatMap((arm) => {
    const rows = indicesWhere(sample.rows, (row) => arms[row] === arm);
    const usual = majorityOf(pick(outcome, rows));
    const events = indicesWhere(sample.rows, (row) => arms[row] === arm && !isNear(outcome[row], usual));
    if (outcomeType !== 'binary' && 2 * events.length >= rows.length) return [];
    const which = outcomeType === 'binary' ? 'with its rarer outcome' : 'whose outcome differs from the rest';
    const start = `The ${armNames[arm]} arm has ${counted(events.length, 'row')} ${which}`;
    if (events.length < fewest.events) return `${start}, which is too few events for the interval.`;
    const homes = clusters ? new Set(pick(clusters.of, events)).size : Infinity;
    return homes < fewest.clusters
      ? `${start}, in ${counted(homes, 'cluster')}, which is too few for the interval.`
      : [];
  });
}

/** For an estimator that gives each level a column. One that is not cross-fitted is harmed only by levels that lack an arm. */
export function describeSparseLevels(sample: Sample, estimand: Average, isCrossFitted: boolean): string[] {
  const { inferredArms } = populations[estimand];
  const category = sparseCategoryOf(sample, inferredArms);
  return category && (isCrossFitted || hasUnseenLevel(sample, category, inferredArms))
    ? [
        `${writeName(category.label)} has ${counted(new Set(category.of).size, 'level')}, with too few rows in each arm for it to adjust for them. Use auto or regression(arms: pooled), which compare the arms within levels.`,
      ]
    : [];
}
