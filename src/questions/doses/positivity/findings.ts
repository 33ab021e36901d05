import { spanOfSet } from '../../../cohort/measure.js';
import type { Question } from '../../../model/analysis.js';
import { setClause } from '../../../model/estimate-edits.js';
import { findingAt, type Finding, type Fix } from '../../../model/finding.js';
import { valuesOf, type Estimate } from '../../../model/model.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import { counted, listNames, listOf, percent, rounded, whole } from '../../../wording/phrases.js';
import type { DoseSupport } from '../result.js';

/** From a half on, the weights of a normal dose have no finite variance. */
const muchExplained = 0.5;
const notable = { effectiveShare: 0.1, unsupportedShare: 0.2, emptyShare: 0.3 };

export function dosesShouldOverlap(
  text: string,
  { estimate, identification }: Question,
  supports: DoseSupport[],
  declared?: [number, number],
): Finding[] {
  const names = valuesOf(estimate.treatments).map(writeName);
  const covariates = listNames(identification.adjust);
  const doseOf = ({ treatment }: DoseSupport): string =>
    names[names.length - 1] + (treatment === null ? '' : ` for ${names[0]} = ${writeLiteral(treatment)}`);
  const thin = supports.flatMap((support) => {
    const { rows, explained, effectiveRows, unsupported, unsupportedShare } = support;
    const dose = doseOf(support);
    const asked = askedDoses(estimate);
    const unanswerable = asked.filter((value) => !isSupported(support, value));
    const width = unsupported.reduce((total, [low, high]) => total + high - low, 0);
    const isRangeThin =
      asked.length === 0 &&
      (unsupportedShare >= notable.unsupportedShare ||
        support.supported.filter(([low, high], i) => i > 0 || low < high).length > 1 ||
        (declared !== undefined && width >= notable.emptyShare * (declared[1] - declared[0])));
    if (
      explained < muchExplained &&
      effectiveRows >= notable.effectiveShare * rows &&
      unanswerable.length === 0 &&
      !isRangeThin
    )
      return [];

    const facts = [
      covariates &&
        `The covariates (${covariates}) explain ${percent(explained)} of the variance of ${dose}, and weighting leaves an effective sample size of ${whole(effectiveRows)} of ${counted(rows, 'row')}.`,
      unsupported.length > 0 &&
        `Doses of ${dose} lack support ${listOf(unsupported.map(([low, high]) => `from ${rounded(low, 3)} to ${rounded(high, 3)}`))}: for many rows, no similar row had such a dose.`,
      unanswerable.length > 0 && `The question asks about ${listOf(unanswerable.map(String))}.`,
      'The answer leans on extrapolation there. Ask about supported doses with at, or narrow the rows with where.',
    ];
    const warning = findingAt(
      'positivity-dose',
      facts.filter(Boolean).join(' '),
      { span: estimate.questionSpan },
      supportedDosesFix(text, estimate, supports),
    );
    if (explained < 1 - 1e-6) return [warning];
    const message = `${dose} is an exact function of ${covariates} in these data, so they cannot give its effect. If a variable here only restates the dose, correct the graph and leave it out.`;
    return [warning, findingAt('positivity-separation', message, { span: spanOfSet(estimate) })];
  });
  const gaps = supports.flatMap((support) => {
    if (!support.gapAboveFloor || estimate.compare) return [];
    const [floor, next] = support.gapAboveFloor;
    const message = `Many rows have ${floor} of ${doseOf(support)}, and none lies between that and ${rounded(next, 3)}. For those rows, one unit more is extrapolated from higher doses. Read the effect of any dose and the slope above ${floor}, which are given apart, or name two doses with compare.`;
    return findingAt('positivity-dose', message, { span: estimate.questionSpan });
  });
  return [...thin, ...gaps];
}

function askedDoses({ at, compare }: Estimate): number[] {
  const compared = compare ? [compare.value.treated, compare.value.control].map((side) => side[side.length - 1]) : [];
  return valuesOf([...(at?.value ?? []), ...compared]).filter((value) => typeof value === 'number');
}

function isSupported({ supported }: DoseSupport, dose: number): boolean {
  return supported.some(([low, high]) => low <= dose && dose <= high);
}

function supportedDosesFix(text: string, estimate: Estimate, supports: DoseSupport[]): Fix[] {
  const [low, high] = supports[0].supported.toSorted((a, b) => b[1] - b[0] - (a[1] - a[0])).at(0) ?? [NaN, NaN];
  const doses = [0.1, 0.3, 0.5, 0.7, 0.9].map((share) => Number((low + share * (high - low)).toPrecision(2)));
  const shared = [...new Set(doses)].filter((dose) => supports.every((support) => isSupported(support, dose)));
  if (estimate.estimand.value !== 'curve' || shared.length < 2) return [];
  return [
    {
      title: `Ask only about the doses ${shared.join(', ')}`,
      edits: [setClause(text, estimate, 'at', shared.join(', '))],
    },
  ];
}
