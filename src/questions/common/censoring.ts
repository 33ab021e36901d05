// The warning that an outcome is one half of a censored time: the time itself, or the status at its end.
import { companionName } from '../../cohort/design-names.js';
import type { Source } from '../../cohort/source.js';
import { columnBehind, withLevels, type Series } from '../../data/series.js';
import { asEventName, asTimeName, isPersonTime, isTimeOf, type SurvivalName } from '../../data/survival-names.js';
import { fewValuesOf } from '../../data/system.js';
import { Dag } from '../../graph/dag.js';
import type { Question } from '../../model/analysis.js';
import { dataOptionsOf } from '../../model/data-options.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { valuesOf, type Literal } from '../../model/model.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { quantileOf } from '../../stats/quantiles.js';
import { indicesWhere, pick, rangeOf, sumOver, withoutMissing } from '../../stats/vector.js';
import { counted, listOf, percent, rounded } from '../../wording/phrases.js';
import type { CheckSetting } from '../kind-contract.js';

const mostStatuses = 5;
/** Less censoring than this share of the rows changes no decision. */
const negligible = 0.02;
const insteadOfTime =
  'Censored times are not served yet: use a survival analysis, or a binary outcome for the event by a time to which every row was followed.';

/** A column on the question's rows, by its variable's name and by its own. */
interface Named {
  series: Series;
  names: string[];
}

/** The times of the rows at each status, ascending. */
interface FollowUp {
  time: Named;
  status: Named;
  groups: { level: Literal; times: Float64Array }[];
}

/** Whether a column's name makes it the follow-up time of an outcome with these names, or its event indicator. */
export function mayBeCensoring(column: string, outcome: string[]): boolean {
  return (
    isPersonTime(column) ||
    outcome.some(
      (name) =>
        (asTimeName(name) && (asEventName(column) ?? isTimeOf(name, column))) ||
        (asTimeName(column) && (asEventName(name) ?? isTimeOf(column, name))),
    )
  );
}

export function outcomeShouldNotBeCensored({ question, source, memo, key }: CheckSetting, rows: Int32Array): Finding[] {
  const { outcome } = question.estimate;
  if (source.pictures) return [];
  const [own, others] = [source.seriesOf(outcome.value)[0], possiblePartners(question, source)];
  const columns = others.map(({ label, column, na, levels }) => [label, column, na, levels?.length]);
  const message = memo.get(['censoring', key, columns], () => {
    const named = (series: Series): Named => ({
      series,
      names: [series.label, columnBehind(series, source.table)],
    });
    const isCount = source.model.variables.get(outcome.value)?.type === 'count';
    return describeCensoring(named(own), others.map(named), rows, isCount);
  });
  return message === undefined ? [] : [findingAt('model-assumption', message, outcome)];
}

/** Follow-up comes after the treatment, so its causes are left out, and so is the clock of longitudinal data. */
function possiblePartners({ estimate }: Question, source: Source): Series[] {
  const { model } = source;
  const dag = Dag.ofModel(model);
  const earlier = new Set(dag.namesOf(dag.ancestors(dag.nodes(valuesOf(estimate.treatments)))));
  const declared = [...model.variables.keys()].filter((name) => name !== estimate.outcome.value && !earlier.has(name));
  const { time } = dataOptionsOf(model.data);
  return [
    ...declared.map((name) => source.seriesOf(name)).filter(({ length }) => length === 1),
    source.seriesOf(companionName),
  ]
    .flat()
    .filter(({ label }) => label !== time);
}

function describeCensoring(outcome: Named, others: Named[], rows: Int32Array, isCount: boolean): string | undefined {
  const name = writeName(outcome.series.label);
  const statuses = statusesOf(outcome.series, rows);
  if (!statuses) {
    const followUp = bestPair(
      others.map((status) => [outcome, status]),
      rows,
    );
    return followUp ? describeCensoredTime(followUp) : describeCeiling(outcome, rows);
  }
  const followUp =
    bestPair(
      others.map((time) => [time, outcome]),
      rows,
    ) ?? (statuses.length === 2 ? personTimeOf(outcome, others, rows) : undefined);
  const isStatus = clarityOf(outcome, asEventName) > 0 && !isCount;
  if (statuses.length > 2 && (followUp ?? isStatus))
    return `${name} looks like a status code (${listOf(statuses.map(String))}), so its mean is not a risk, and an effect on it has no meaning. Use a binary outcome for one event, by a time to which every row was followed; or else a survival analysis.`;
  return followUp && describeUnequalFollowUp(followUp);
}

/** Its few values, if it can be a status. */
function statusesOf({ values, levels, isDate }: Series, rows: Int32Array): number[] | undefined {
  const few = fewValuesOf({ values: knownIn(values, rows) }, mostStatuses);
  return !isDate && (levels ?? few?.every((value) => Number.isInteger(value) && Math.abs(value) < 10))
    ? few
    : undefined;
}

function knownIn(values: Float64Array, rows: Int32Array): Float64Array {
  return withoutMissing(pick(values, rows));
}

/** From −1, where no name is of that kind, to 2. */
function clarityOf({ names }: Named, read: (name: string) => SurvivalName | undefined): number {
  return Math.max(...names.map((name) => ['qualified', 'plain', 'explicit'].indexOf(read(name)?.clarity ?? '')));
}

/** The time and the status that most clearly belong together: by their names or, where those leave a doubt, by the data. */
function bestPair(pairs: Named[][], rows: Int32Array): FollowUp | undefined {
  const ranked = pairs.flatMap(([time, status]) => {
    const [ofTime, ofStatus] = [clarityOf(time, asTimeName), clarityOf(status, asEventName)];
    const isMatched = time.names.some((own) => status.names.some((other) => isTimeOf(own, other)));
    if (!isMatched && Math.min(ofTime, ofStatus) < 0) return [];
    const rank = isMatched ? 6 : ofTime + ofStatus;
    const isLetter = status.names.some(({ length }) => length === 1) && ofTime > 0;
    const isClear =
      isMatched ||
      isLetter ||
      Math.min(ofTime, ofStatus) > 0 ||
      ofStatus === 2 ||
      (ofTime === 2 && status.names.some((name) => /event/i.test(name)));
    return { time, status, rank, isClear };
  });
  for (const { time, status, isClear } of ranked.sort((a, b) => b.rank - a.rank)) {
    const followUp = followUpOf(time, status, rows);
    if (followUp && (isClear || endsWithStudy(followUp))) return followUp;
  }
  return undefined;
}

/** Any binary outcome is taken to be counted over the rows' person-time, unless its name has a horizon, as `readmitted_30d` has. */
function personTimeOf(status: Named, others: Named[], rows: Int32Array): FollowUp | undefined {
  const time = others.find(({ names }) => names.some(isPersonTime));
  return time && !status.names.some((name) => /\d/.test(name)) ? followUpOf(time, status, rows) : undefined;
}

function followUpOf(time: Named, status: Named, rows: Int32Array): FollowUp | undefined {
  const { values: times, levels, isDate } = time.series;
  if ((levels ?? isDate) || statusesOf(time.series, rows) || !statusesOf(status.series, rows)) return undefined;
  const coded = withLevels({ ...status.series, values: pick(status.series.values, rows) });
  const groups = coded.levels.flatMap((level, code) => {
    const own = indicesWhere(rows.length, (i) => coded.values[i] === code).map((i) => rows[i]);
    return own.length > 0 ? { level, times: knownIn(times, own).sort() } : [];
  });
  return { time, status, groups };
}

function rowsIn({ groups }: FollowUp): number {
  return sumOver(groups.length, (i) => groups[i].times.length);
}

/** The status whose rows pile up at the longest time, which the others seldom reach: the end of the study. */
function endsWithStudy({ groups }: FollowUp): FollowUp['groups'][number] | undefined {
  const longest = Math.max(...groups.map(({ times }) => times.at(-1) ?? -Infinity));
  const shareOf = (times: Float64Array): number => times.filter((time) => time === longest).length / times.length;
  return groups.find(({ times }) => {
    const share = shareOf(times);
    const others = groups.filter((other) => other.times !== times);
    return (
      share >= 0.1 &&
      share * times.length >= 10 &&
      others.length > 0 &&
      others.every((other) => !(shareOf(other.times) > share / 8))
    );
  });
}

/** By the data where they show it; else by its word, or by the usual coding. */
function censoredIn(followUp: FollowUp): FollowUp['groups'][number] | undefined {
  const { groups, status } = followUp;
  const isReversed = status.names.some(
    (name) => /censored|cnsr|alive|survived/i.test(name) && !/uncensored/i.test(name),
  );
  const isWorded = groups.find(({ level }) => /censor|alive|living|none|no event|active/i.test(String(level)));
  if (groups.length < 2) return undefined;
  return endsWithStudy(followUp) ?? isWorded ?? groups.at(isReversed ? -1 : 0);
}

function describeCensoredTime(followUp: FollowUp): string | undefined {
  const censored = censoredIn(followUp);
  const share = (censored?.times.length ?? 0) / rowsIn(followUp);
  if (!censored || !(share >= negligible)) return undefined;
  const [time, status] = [followUp.time, followUp.status].map(({ series }) => writeName(series.label));
  const [first, last] = rangeOf(censored.times);
  const harm =
    first === last
      ? `The effect is then on the time up to ${Number(rounded(last))} only.`
      : 'Its mean mixes the time to the event with the length of follow-up, so the effect can be wrong even in sign.';
  return `${time} looks like a censored time: ${status} is ${writeLiteral(censored.level)} in ${counted(censored.times.length, 'row')} (${percent(share)}), whose follow-up ended before the event. ${harm} ${insteadOfTime}`;
}

/** A survival time that has no status beside it can still show where the study ended. */
function describeCeiling(time: Named, rows: Int32Array): string | undefined {
  const { label, values, levels } = time.series;
  if (levels ?? clarityOf(time, asTimeName) < 2) return undefined;
  const known = knownIn(values, rows);
  const [, longest] = rangeOf(known);
  const [count, next] = [longest, rangeOf(known.map((value) => (value < longest ? value : -Infinity)))[1]].map(
    (end) => known.filter((value) => value === end).length,
  );
  if (count < Math.max(10, 0.05 * known.length, 4 * next)) return undefined;
  return `${writeName(label)} looks like a censored time: ${counted(count, 'row')} (${percent(count / known.length)}) stop at its greatest value, ${Number(rounded(longest))}. The effect is then on the time up to that point only. ${insteadOfTime}`;
}

/** Follow-up is complete when the rows of one status outlast the events of the other. */
function describeUnequalFollowUp(followUp: FollowUp): string | undefined {
  const { groups } = followUp;
  const censored = censoredIn(followUp);
  const events = groups.find((group) => group !== censored);
  if (!censored || !events) return undefined;
  const cutShort = (own: Float64Array, other: Float64Array): number => {
    const late = quantileOf(other, 0.9);
    return own.filter((time) => time < late).length;
  };
  const count = cutShort(censored.times, events.times);
  const isComplete =
    count < negligible * rowsIn(followUp) ||
    (events.times.length >= 20 && cutShort(events.times, censored.times) < negligible * events.times.length);
  if (isComplete) return undefined;
  const [time, status] = [followUp.time, followUp.status].map(({ series }) => writeName(series.label));
  const [shortest, longest] = rangeOf(censored.times).map((end) => Number(rounded(end)));
  return `${status} looks like the status at the end of a follow-up that differs between rows: where it is ${writeLiteral(censored.level)}, ${time} runs from ${shortest} to ${longest}. A row that was followed for less time had less chance of the event, so this is no risk by any one time, and the effect can be wrong even in sign. ${insteadOfTime}`;
}
