// Whether the data have rows like those that an intervention would make.
import type { Rows } from '../../data/sample.js';
import type { Series } from '../../data/series.js';
import { columnsIn, isDiscrete } from '../../data/system.js';
import type { Question } from '../../model/analysis.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { Glm } from '../../stats/glm.js';
import { mean, rangeOf, sumOver } from '../../stats/vector.js';
import { counted, listNames, listOf, percent, rounded, whole } from '../../wording/phrases.js';
import { assessDoses, withoutClusteredCauses } from '../doses/positivity/support.js';
import type { DoseSupport } from '../doses/result.js';
import type { SystemRows } from './cohort.js';

export function supportOf({ values }: Series, sample: Rows): DoseSupport {
  const range = rangeOf(values);
  const levels = [{ label: null, hasDose: true, range }];
  return assessDoses({
    ...withoutClusteredCauses(sample),
    dose: values,
    level: new Float64Array(values.length),
    levels,
  })[0];
}

export function interventionsShouldOverlap(
  { estimate, identification }: Question,
  { sample, interventions, curves }: SystemRows,
): Finding[] {
  const place = estimate.at ?? estimate.compare ?? { span: estimate.questionSpan };
  const asked =
    curves && !estimate.at
      ? []
      : (curves?.flatMap(({ curve }) => curve.map((at) => interventions[at])) ?? interventions);
  return columnsIn(sample.system, sample.system.treatments).flatMap((series, j) => {
    const name = writeName(series.label);
    const values = [...new Set(asked.flatMap(({ [j]: action }) => ('to' in action ? action.to : [])))];
    if (isDiscrete(series) && values.every((value) => series.values.includes(value)))
      return values.flatMap((value) => levelShouldBePossible(series, value, sample, identification.adjust, place));
    const { supported, explained } = supportOf(series, sample);
    if (explained >= 1 - 1e-6) {
      const message = `${name} is an exact function of ${listNames(identification.adjust)} in these data, so they cannot give its effect.`;
      return [findingAt('positivity-separation', message, place)];
    }
    const remote = values.filter((value) => !supported.some(([low, high]) => low <= value && value <= high));
    const ranges = listOf(supported.map((ends) => ends.map((end) => rounded(end, 3)).join(' to '))) || 'no value';
    const message = `For many rows, no similar row had ${name} near ${listOf(remote.map(String), 'or')}, so the answer there is extrapolated. The data support ${ranges}.`;
    return remote.length > 0 ? [findingAt('positivity-dose', message, place)] : [];
  });
}

function levelShouldBePossible(
  series: Series,
  value: number,
  { covariates, rows }: Rows,
  adjust: string[],
  place: Pick<Finding, 'span'>,
): Finding[] {
  const has = series.values.map((own) => Number(own === value));
  const { fitted } = new Glm(covariates.matrix, has, 'logistic');
  const threshold = Number((0.04 * Math.min(mean(has), 0.5)).toPrecision(1));
  const scarce = sumOver(rows, (row) => Number(fitted[row] < threshold));
  const level = `${writeName(series.label)} = ${writeLiteral(series.levels?.[value] ?? value)}`;
  const others = sumOver(rows, (row) => 1 - has[row]);
  if (sumOver(rows, (row) => Number(fitted[row] < threshold / 100)) >= 0.95 * others)
    return [
      findingAt(
        'positivity-separation',
        `In these data ${listNames(adjust)} all but fix whether ${level}, so no row shows what it would do to the others.`,
        place,
      ),
    ];
  const message = `For ${whole(scarce)} of ${counted(rows, 'row')} (${percent(scarce / rows)}), the probability of ${level} is below ${threshold}, so their outcome under it is extrapolated. Narrow the rows with where, which changes the question.`;
  return scarce >= Math.max(5, 0.02 * rows) ? [findingAt('positivity-overlap', message, place)] : [];
}
