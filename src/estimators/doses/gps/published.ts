// What the data say against the paper's recipe, which has one normal density, no jump at zero, and large-sample intervals.
import type { DoseSample } from '../../../data/sample.js';
import { interval95 } from '../../../stats/errors.js';
import type { Measure } from '../../../stats/inference/measures.js';
import { percent } from '../../../wording/phrases.js';
import { profileOf } from '../profile.js';

/** At this ratio of widths, an interval of 95% covers 88%. */
const mostWidening = 1.25;

export function describeNarrowness(published: number, { se, degreesOfFreedom }: Measure & { se: number }): string[] {
  const widening = interval95(0, se, degreesOfFreedom)[1] / interval95(0, published)[1];
  return widening > mostWidening
    ? [
        `The paper's interval holds in large samples with even weights. Corrected for these rows, as in the default recipe, it is ${percent(widening - 1)} wider.`,
      ]
    : [];
}

export function describeMass({ dose }: DoseSample): string[] {
  const { floor } = profileOf(dose);
  return floor
    ? [
        `${percent(floor.rows / dose.length)} of the rows have the dose ${floor.dose}, and the paper's recipe takes the dose to be continuous. The default recipe allows for such a mass.`,
      ]
    : [];
}
