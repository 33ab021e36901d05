// The effect within each group of a variable that `by` names.
import { levelsIn } from '../data/design.js';
import { isoDate, millisecondsInDay } from '../data/cells/dates.js';
import { rowsOfArm, subsample, type Sample } from '../data/sample.js';
import { withLevels, type Series } from '../data/series.js';
import { averageOfScores } from '../estimators/binary/doubly-robust.js';
import { InputError } from '../model/finding.js';
import type { Literal } from '../model/model.js';
import type { Fit } from '../model/result.js';
import { counted } from '../model/wording.js';
import { quantileOf } from '../stats/quantiles.js';
import { indicesWhere, pick } from '../stats/vector.js';

export interface Group {
  level: Literal;
  rows: Int32Array;
}

/** A number with more values than this is cut at its quantiles. */
const mostValues = 8;

export function groupsOf(series: Series, parts = 4): Group[] {
  const { values, isDate } = series;
  const show = (value: number): string =>
    isDate
      ? isoDate(value * millisecondsInDay)
      : String(Math.abs(value) >= 1000 ? Math.round(value) : Number(value.toPrecision(4)));
  if (series.levels ?? new Set(values).size <= mostValues) {
    const own = withLevels(series);
    return levelsIn(own).map((level) => {
      const code = own.levels.indexOf(level);
      return {
        level: isDate ? show(Number(level)) : level,
        rows: indicesWhere(values.length, (row) => own.values[row] === code),
      };
    });
  }
  const sorted = values.toSorted();
  const cuts = [...new Set(Array.from({ length: parts }, (_, i) => quantileOf(sorted, (i + 1) / parts)))];
  return cuts.flatMap((cut, i) => {
    const rows = indicesWhere(values.length, (row) => values[row] <= cut && (i === 0 || values[row] > cuts[i - 1]));
    const own = pick(values, rows).sort();
    const ends = new Set([own[0], own[own.length - 1]]);
    return rows.length > 0 ? { level: Array.from(ends, show).join(' to '), rows } : [];
  });
}

/** From the whole fit's scores where it has them, which lets a small group borrow the models of all rows. Otherwise a fit of its own. */
export async function fitGroup(
  sample: Sample,
  { rows }: Group,
  whole: Fit,
  refit: (part: Sample) => Fit | Promise<Fit>,
): Promise<Fit> {
  const part = subsample(sample, rows);
  const [control, treated] = ([0, 1] as const).map((arm) => rowsOfArm(part, arm).length);
  if (Math.min(control, treated) < 2)
    throw new InputError(
      'positivity-separation',
      `It has ${counted(treated, 'treated row')} and ${counted(control, 'control row')}.`,
    );
  if (part.clusters && part.clusters.count < 2)
    throw new InputError('positivity-separation', 'It is a single cluster.');
  const { scores } = whole;
  const fit = scores
    ? averageOfScores({ values: pick(scores.values, rows), membership: pick(scores.membership, rows) }, part.clusters)
    : await refit(part);
  if (!Number.isFinite(fit.value + (fit.se ?? 0))) throw new InputError('run-failed', 'Its fit gave no finite answer.');
  return { ...fit, freedom: (part.clusters?.count ?? part.rows - 1) - 1 };
}
