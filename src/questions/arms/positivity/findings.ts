import { spanOfSet } from '../../../cohort/measure.js';
import { armNames, type Arm } from '../../../data/sample.js';
import { populations } from '../../../estimators/arms/populations.js';
import { estimators } from '../../../estimators/registry.js';
import type { Question } from '../../../model/analysis.js';
import { addCondition, setClause } from '../../../model/estimate-edits.js';
import type { Finding, Fix } from '../../../model/finding.js';
import { averageOf, valuesOf, type Estimand, type Estimate, type EstimatorChoice } from '../../../model/model.js';
import { writeLiteral, writeName } from '../../../model/names.js';
import type { Span } from '../../../model/source.js';
import { sum } from '../../../stats/vector.js';
import { estimandDescriptions } from '../../../wording/estimands.js';
import { counted, listNames, listOf, percent, whole } from '../../../wording/phrases.js';
import type { Assessment } from './assess.js';
import { rowsIn, type Region } from './regions.js';

/** Poor overlap is reported when it touches this share of the population, and this many rows. */
const notable = { share: 0.02, rows: 5 };
const suggestedTrim = 0.05;
const regionsInAMessage = 3;

interface Context {
  text: string;
  estimate: Estimate;
  assessment: Assessment;
}

export function positivityFindings(
  text: string,
  { estimate, identification }: Question,
  assessment: Assessment,
): Finding[] {
  const context = { text, estimate, assessment };
  if (assessment.separation) return [armsMustNotBeSeparated(context, assessment.separation, identification.adjust)];
  return [...cellsShouldHaveBothArms(context), ...armsShouldOverlap(context)];
}

/** The arms that must be possible for every row of the population. The overlap population has both by its definition. */
function armsNeededBy(estimand: Estimand): readonly Arm[] {
  return estimand === 'ato' ? [] : populations[averageOf(estimand)].inferredArms;
}

function spanOfVariables(estimate: Estimate, variables: string[]): Span {
  const factors = estimate.adjust?.value.flatMap((term) => term.factors) ?? [];
  const own = variables.length === 1 ? factors.find(({ variable }) => variable.value === variables[0]) : undefined;
  return own?.variable.span ?? spanOfSet(estimate);
}

function describeRegions(regions: Region[]): string {
  const described = regions
    .toSorted((a, b) => b.rows - a.rows)
    .map(
      ({ condition, rows, absent }) =>
        `where ${condition}, ${rows === 1 ? 'the 1 row is' : `all ${whole(rows)} rows are`} ${absent ? 'untreated' : 'treated'}`,
    );
  const more = described.length - regionsInAMessage;
  return described.slice(0, regionsInAMessage).join('; ') + (more > 0 ? `; and ${whole(more)} more like these` : '');
}

function armsMustNotBeSeparated(
  { estimate, assessment }: Context,
  separation: NonNullable<Assessment['separation']>,
  adjust: string[],
): Finding {
  const { regions, rows } = separation;
  const culprits = regions.at(0)?.variables ?? adjust;
  const names = listNames(regions.at(0)?.labels ?? adjust);
  const fixed = `${listNames(valuesOf(estimate.treatments))} is fixed by ${names} in ${whole(rows)} of ${counted(assessment.rows, 'row')}`;
  const detail = regions.length > 0 ? `: ${describeRegions(regions)}` : '';
  const advice =
    'No rows are alike in both arms, so these data cannot give the effect. If a variable here only restates the treatment, or does not cause the outcome, ' +
    'correct the graph and leave it out. With few rows, adjust for fewer terms.';
  return {
    code: 'positivity-separation',
    message: `${fixed}${detail}. ${advice}`,
    span: spanOfVariables(estimate, culprits),
  };
}

/** Leaves the regions out with `where`, when each is marked out by variables that a condition can name. */
function exclusionFix({ text, estimate }: Context, regions: Region[]): Fix[] {
  if (regions.length > 10 || regions.some(({ labels, variables }) => labels.join() !== variables.join())) return [];
  const negated = regions.map(({ kind, condition, labels }) => {
    const name = writeName(labels[0]);
    if (kind === 'level') return `${name} !=${condition.slice(`${name} ==`.length)}`;
    return `not (${condition})`;
  });
  const title = `Leave out these ${counted(rowsIn(regions), 'row')} with where (changes the question)`;
  return [{ title, edits: [addCondition(text, estimate, negated.join(' and '))] }];
}

function relevantRegions({ estimate, assessment }: Context, estimand = estimate.estimand.value): Region[] {
  return assessment.regions.filter(({ absent }) => armsNeededBy(estimand).includes(absent));
}

function groupedByLabels(regions: Region[]): Region[][] {
  const groups = new Map<string, Region[]>();
  for (const region of regions)
    groups.set(region.labels.join('\n'), [...(groups.get(region.labels.join('\n')) ?? []), region]);
  return [...groups.values()];
}

/** Cells that hold less than both of these cannot move an average. */
const negligible = { rows: 5, share: 0.005 };

function cellsShouldHaveBothArms(context: Context): Finding[] {
  const cells = relevantRegions(context).filter(({ kind }) => kind !== 'range');
  return groupedByLabels(cells)
    .filter(
      (regions) =>
        rowsIn(regions) >= negligible.rows ||
        sum(regions.map(({ rows, weight = rows }) => weight)) >= negligible.share * context.assessment.rows,
    )
    .slice(0, 10)
    .map((regions) => ({
      code: 'positivity-empty-cell',
      message: `An arm is empty for some values of ${listNames(regions[0].labels)}: ${describeRegions(regions)}. The effect there can only be extrapolated. Leave those rows out, merge levels, or ask for ato; each changes the question.`,
      span: spanOfVariables(context.estimate, regions[0].variables),
      fixes: [...exclusionFix(context, regions), ...estimandFixes(context)],
    }));
}

/** The arms that are all but impossible for a notable part of the estimand's population. */
function scarceArms(
  { rows, armRows, scarcity }: Assessment,
  estimand: Estimand,
): { arm: Arm; count: number; of: number; share: number }[] {
  const arms = armsNeededBy(estimand).map((arm) =>
    averageOf(estimand) === 'ate'
      ? { arm, count: scarcity[arm].rows, of: rows, share: scarcity[arm].share }
      : { arm, count: scarcity[arm].unmatched, of: armRows[1 - arm], share: scarcity[arm].unmatchedShare },
  );
  const isNotable =
    sum(arms.map(({ count }) => count)) >= notable.rows && sum(arms.map(({ share }) => share)) >= notable.share;
  return isNotable ? arms.filter(({ count }) => count > 0) : [];
}

/** Without the rows of empty cells, which have a warning of their own, if those account for nearly all of the scarcity. */
function beyondEmptyCells(assessment: Assessment): Assessment {
  const [control, treated] = assessment.scarcity.map((own, arm) => {
    const cells = assessment.regions.filter(({ kind, absent }) => kind !== 'range' && absent === arm);
    const explained = Math.max(0, ...groupedByLabels(cells).map(rowsIn));
    return explained >= 0.9 * own.rows ? { ...own, rows: 0, unmatched: 0, share: 0, unmatchedShare: 0 } : own;
  });
  return { ...assessment, scarcity: [control, treated] };
}

function isTrimmed({ using }: Estimate, threshold: number): boolean {
  const trims = ({ name, options }: EstimatorChoice): boolean =>
    estimators.get(name.value)?.adjusts === false ||
    options.some((option) => option.name.value === 'trim' && Number(option.value.value) >= threshold);
  return using !== undefined && using.value.every(trims) && using.value.some(({ options }) => options.length > 0);
}

function armsShouldOverlap(context: Context): Finding[] {
  const { estimate, assessment } = context;
  const estimand = estimate.estimand.value;
  const scarce = scarceArms(beyondEmptyCells(assessment), estimand).filter(
    ({ arm }) => !isTrimmed(estimate, assessment.scarcity[arm].threshold),
  );
  const trimmedAway = scarce.length === 0 && scarceArms(beyondEmptyCells(assessment), estimand).length > 0;
  const ranges = trimmedAway
    ? []
    : (groupedByLabels(relevantRegions(context).filter(({ kind }) => kind === 'range'))
        .sort((a, b) => rowsIn(b) - rowsIn(a))
        .at(0) ?? []);
  if (scarce.length === 0 && ranges.length === 0) return [];

  const counts = scarce.map(({ arm, count, of, share }) => {
    const { threshold, marker } = assessment.scarcity[arm];
    const rows = averageOf(estimand) === 'ate' ? 'rows' : `${armNames[1 - arm]} rows`;
    const where = marker && ranges.length === 0 ? `, mostly at ${marker.high ? 'high' : 'low'} ${marker.name}` : '';
    return `${whole(count)} of ${whole(of)} ${rows} (${percent(share)}${assessment.isWeighted ? ' by weight' : ''}) have a propensity score ${arm ? `below ${threshold}` : `above ${Number((1 - threshold).toFixed(10))}`}${where}`;
  });
  const problems = [...counts, ...(ranges.length > 0 ? [describeRegions(ranges)] : [])].join('; ');
  const others = soundEstimands(context);
  const canTrim = scarce.length > 0 && estimand !== 'cate' && estimand !== 'policy';
  const remedies = [
    `ask for ${listOf(others, 'or')}`,
    ...(canTrim ? ['trim'] : []),
    ...(ranges.length > 0 ? ['leave those rows out'] : []),
  ];
  return [
    {
      code: 'positivity-overlap',
      message: `The arms of ${listNames(valuesOf(estimate.treatments))} overlap poorly: ${problems}. The ${estimand} leans on extrapolation there. You can ${remedies.join(', or ')}; each changes the question.`,
      span: estimate.questionSpan,
      fixes: [
        ...estimandFixes(context),
        ...(canTrim ? [trimFix(context)] : []),
        ...(ranges.length > 0 ? exclusionFix(context, ranges) : []),
      ],
    },
  ];
}

/** The other estimands that these data support. */
function soundEstimands(context: Context): Estimand[] {
  return (['att', 'atc', 'ato'] as const).filter(
    (estimand) =>
      scarceArms(context.assessment, estimand).length === 0 && relevantRegions(context, estimand).length === 0,
  );
}

function estimandFixes(context: Context): Fix[] {
  const { estimand, using } = context.estimate;
  const isServed = (other: Estimand): boolean =>
    (using?.value ?? []).every(({ name }) => estimators.get(name.value)?.estimands.includes(other));
  return soundEstimands(context)
    .filter(isServed)
    .map((other) => ({
      title: `Ask for ${other}, ${estimandDescriptions[other]} (changes the question)`,
      edits: [{ span: estimand.span, text: other }],
    }));
}

function trimFix({ text, estimate, assessment }: Context): Fix {
  const trim = Math.min(suggestedTrim, 2.5 * Math.min(...assessment.scarcity.map(({ threshold }) => threshold)));
  const trimmable = (estimate.using?.value ?? []).filter(
    ({ name }) => 'trim' in (estimators.get(name.value)?.options ?? {}),
  );
  const written = (name: string, options: EstimatorChoice['options']): string => {
    const kept = options.filter((option) => option.name.value !== 'trim');
    const value = ({ value }: (typeof kept)[number]): string =>
      typeof value.value === 'string' ? writeName(value.value) : writeLiteral(value.value);
    return `${name}(${[...kept.map((option) => `${option.name.value}: ${value(option)}`), `trim: ${Number(trim.toPrecision(2))}`].join(', ')})`;
  };
  const choices =
    trimmable.length > 0 ? trimmable.map(({ name, options }) => written(name.value, options)) : [written('aipw', [])];
  return {
    title: `Use ${choices.join(', ')} (changes the question)`,
    edits: [setClause(text, estimate, 'using', choices.join(', '))],
  };
}
