// When the events of a study of doses are too few for an estimate's interval.
import type { DoseSample } from '../../data/sample.js';
import { indicesWhere, pick } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';

/** For each treatment: the rows that differ from the usual outcome, and the clusters that hold them. */
const fewest = { events: 10, clusters: 4 };

export function describeScarcity({
  rows,
  outcome,
  outcomeType,
  recorded,
  clusters,
  level,
  levels,
}: DoseSample): string[] {
  return levels.flatMap(({ label, hasDose }, code) => {
    const own = indicesWhere(rows, (row) => level[row] === code && recorded?.[row] !== 0);
    const usual = pick(outcome, own).sort()[own.length >> 1];
    const events = own.filter((row) => outcome[row] !== usual);
    if (outcomeType !== 'binary' && 2 * events.length >= own.length) return [];
    const which = outcomeType === 'binary' ? 'with the rarer outcome' : 'whose outcome differs from the rest';
    const start = `${label === null ? 'The data have' : `The treatment ${String(label)} has`} ${counted(events.length, 'row')} ${which}`;
    if (events.length < fewest.events / (hasDose ? 1 : 2)) return `${start}, which is too few events for the interval.`;
    const homes = clusters ? new Set(pick(clusters.of, events)).size : Infinity;
    return homes < fewest.clusters
      ? `${start}, in ${counted(homes, 'cluster')}, which is too few for the interval.`
      : [];
  });
}
