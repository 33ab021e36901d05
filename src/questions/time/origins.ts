// Where each unit's plans start, and which units leave early.
import { fail } from '../../cohort/faults.js';
import { historyNeeded, type Panel } from '../../data/panel.js';
import type { Estimate } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { pick, tabulate } from '../../stats/vector.js';
import { closest, counted } from '../../wording/phrases.js';

/** So small a share of units may go on past the end of the study without making drop-outs of the rest. */
const stragglers = 0.02;

/** Of the units' last rows: those that others went on past, both later and for longer. */
export function earlyEndsOf(lasts: Int32Array, steps: Float64Array): Int32Array {
  const spans = tabulate(lasts.length, (k) => steps[lasts[k]] - steps[k > 0 ? lasts[k - 1] + 1 : 0]);
  const [latest, longest] = [pick(steps, lasts), spans].map(
    (own) => own.toSorted()[own.length - 1 - Math.floor(stragglers * own.length)],
  );
  return lasts.filter((last, k) => steps[last] < latest && spans[k] < longest);
}

export function originsOf(
  { after, questionSpan }: Estimate,
  lasts: Int32Array,
  panel: Panel,
): { origins: Int32Array; notes: string[] } {
  const reached = after
    ? lasts.map((_, k) => (k > 0 ? lasts[k - 1] : -1) + after.value).filter((origin, k) => origin <= lasts[k])
    : lasts;
  if (after && reached.length === 0)
    fail({ code: 'bad-value', message: `No unit has ${counted(after.value, 'complete row')}.`, span: after.span });
  const needed = historyNeeded(panel);
  const origins = reached.filter((origin) => panel.position[origin] + 1 >= needed);
  const lags = `the ${needed} consecutive rows that the lags read`;
  if (origins.length === 0)
    fail({
      code: 'bad-value',
      message: `No unit has ${lags} before its plans start.`,
      span: after?.span ?? questionSpan,
    });
  const omitted = (count: number, why: string): string[] =>
    count > 0 ? [`The plans are not followed in ${counted(count, 'unit')} ${why}.`] : [];
  return {
    origins,
    notes: [
      ...omitted(lasts.length - reached.length, `with fewer than ${counted(after?.value ?? 0, 'row')}`),
      ...omitted(reached.length - origins.length, `without ${lags}`),
    ],
  };
}

/** The one that `unit` names, or else the first with the longest history. */
export function shownUnitOf(
  { unit }: Estimate,
  origins: Int32Array,
  { position }: Panel,
  nameOf: (origin: number) => unknown,
): number {
  if (!unit) return origins.reduce((best, origin, k) => (position[origin] > position[origins[best]] ? k : best), 0);
  const names = Array.from(origins, (origin) => String(nameOf(origin)));
  const place = names.indexOf(String(unit.value));
  if (place >= 0) return place;
  const meant = closest(String(unit.value), names.slice(0, 10_000)) ?? names[0];
  return fail({
    code: 'bad-value',
    message: `No plan starts in a unit ${writeLiteral(unit.value)}. There is, for example, ${writeLiteral(meant)}.`,
    span: unit.span,
  });
}
