// Events, such as death, after which a unit has no more rows.
import { companionName } from '../../cohort/design-names.js';
import type { Source } from '../../cohort/source.js';
import type { Series } from '../../data/series.js';
import { meansDropout } from '../../data/survival-names.js';
import { fewValuesOf } from '../../data/system.js';
import type { Question } from '../../model/analysis.js';
import { setClause } from '../../model/estimate-edits.js';
import { findingAt, type Finding } from '../../model/finding.js';
import { choicesOf, valuesOf, type Model } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { sizeOfSimulation } from '../../simulation/table.js';
import { indicesWhere, withoutMissing } from '../../stats/vector.js';
import { counted, listNames, listOf } from '../../wording/phrases.js';
import type { Timeline } from './calendar.js';
import { earlyEndsOf } from './origins.js';

export interface Ending {
  /** The variable's name, or else the column's. */
  label: string;
  /** The rows of the table at which it ends a unit. */
  rows: Int32Array;
  /** Its value until then, and at those rows; absent unless it has just those two. */
  values?: { ongoing: number; final: number };
}

const mostStatuses = 5;
/** So small a share of the events may have a row after them, as errors in the data. */
const strays = 0.02;
/** How seldom an event that ends nothing falls on last rows alone. */
const probability = 1e-3;

/** Those of the declared variables, of columns that are named as events, and of a simulation's `until`. Drop-out is none, unless it is an outcome. */
export function endingsIn(source: Source, { order, units, steps }: Timeline, outcomes: string[]): Ending[] {
  const { model } = source;
  const lasts = indicesWhere(order.length, (i) => units[order[i]] !== units[order[i + 1]]);
  const rowsAt = (places: Int32Array): Int32Array => places.map((i) => order[i]);
  const last = new Set(rowsAt(lasts));
  const early = new Set(
    rowsAt(
      earlyEndsOf(
        lasts,
        Float64Array.from(order, (row) => steps[row]),
      ),
    ),
  );
  const { until } = sizeOfSimulation(model);
  const changing = [...model.variables.values()].flatMap(({ name, isStatic }) => (isStatic ? [] : name));
  const endings = [...changing, companionName]
    .flatMap((name) => source.seriesOf(name))
    .flatMap((series) => endingOf(series, order, last, early, series.label === until) ?? []);
  const isHidden = until !== undefined && early.size > 0 && !endings.some(({ label }) => label === until);
  return [...endings, ...(isHidden ? [{ label: until, rows: Int32Array.from(early) }] : [])].filter(
    ({ label }) => outcomes.includes(label) || !meansDropout(label),
  );
}

function endingOf(
  { label, values }: Series,
  order: Int32Array,
  last: Set<number>,
  early: Set<number>,
  isStated: boolean,
): Ending | undefined {
  const statuses = fewValuesOf({ values: withoutMissing(values) }, mostStatuses);
  if (!statuses || statuses.length < 2) return undefined;
  const known = order.filter((row) => !Number.isNaN(values[row]));
  const before = known.filter((row) => !last.has(row));
  const ongoing = statuses.find((status) => 2 * before.filter((row) => values[row] === status).length > before.length);
  if (ongoing === undefined) return undefined;
  const events = known.filter((row) => values[row] !== ongoing);
  const rows = events.filter((row) => last.has(row));
  const isBeyondChance = (1 - before.length / known.length) ** rows.length < probability;
  const endsRows = rows.length >= (1 - strays) * events.length;
  if (!endsRows || !(isStated || (isBeyondChance && rows.some((row) => early.has(row))))) return undefined;
  const final = statuses.length === 2 ? statuses.find((status) => status !== ongoing) : undefined;
  return { label, rows, ...(final !== undefined && { values: { ongoing, final } }) };
}

/** Only the g-formula, which `auto` then picks, follows such an event; and only as an outcome. `kept` are the rows in use. */
export function endingsShouldBeFollowed(
  model: Model,
  { estimate }: Question,
  endings: Ending[],
  kept: Int32Array,
): Finding[] {
  const outcomes = valuesOf([estimate.outcome, ...estimate.otherOutcomes]);
  // Two columns may record one event, as a status and a cause of death do.
  const isRestated = ({ rows }: Ending, others: Ending[]): boolean =>
    others.some((other) => other.rows.length === rows.length && other.rows.every((row, i) => row === rows[i]));
  const ordered = endings.toSorted((a, b) => Number(outcomes.includes(b.label)) - Number(outcomes.includes(a.label)));
  return ordered.flatMap((ending, place) => {
    const { label, rows, values } = ending;
    const name = writeName(label);
    const fact = `${name} ends the rows of ${counted(rows.length, 'unit')}`;
    const warn = (message: string): Finding => findingAt('model-assumption', message, estimate.outcome);
    const others = outcomes.filter((outcome) => outcome !== label);
    const isOutcome = others.length < outcomes.length;
    if (!isOutcome && isRestated(ending, ordered.slice(0, place))) return [];
    const asIfNone =
      others.length > 0
        ? [
            warn(
              `${fact}, but the plans follow every unit to the horizon. So the answer for ${listNames(others)} is that of a world in which ${name} never happens, and is neither that among survivors nor a risk that allows for it. It also assumes that nothing unmeasured causes both. Report the effect on ${name} beside it.`,
            ),
          ]
        : [];
    if (!isOutcome) return asIfNone;
    if (!values)
      return [
        warn(`${fact}, and looks like a status code, whose mean is not a risk. Give each event a binary column.`),
      ];

    const isKept = new Set(kept);
    const lost = rows.filter((row) => !isKept.has(row)).length;
    const unable = choicesOf(estimate).filter((choice) => ['msm', 'caetc'].includes(choice.name.value));
    const message = `${fact}. ${listOf([...new Set(unable.map((choice) => choice.name.value))])} would give its probability at one step among those still followed, which is not the risk by that step. Use gformula, which gives the cumulative risk.`;
    const fixes = [{ title: 'Use gformula', edits: [setClause(model.text, estimate, 'using', 'gformula')] }];
    return [
      ...asIfNone,
      ...(unable.length > 0 ? [findingAt('model-assumption', message, unable[0], fixes)] : []),
      ...(lost > strays * rows.length
        ? [
            warn(
              `${fact}, but ${counted(lost, 'of those last rows lacks', 'of those last rows lack')} another value. Without them the risk is too low. Fill in the values that were last known.`,
            ),
          ]
        : []),
    ];
  });
}
