export type DateOrder = 'dmy' | 'mdy' | 'ymd';

export const millisecondsInDay = 86_400_000;
const months = 'january february march april may june july august september october november december'.split(' ');
const clock = /(?:T|,? )(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)? ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)?$/i;
const numeric = /^(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})$/;
const dayFirst = /^(\d\d?)(?:st|nd|rd|th|\.)?[ /-]?([a-z]{3,9})\.?,?[ /-]?(\d\d|\d{4})$/i;
const monthFirst = /^([a-z]{3,9})\.?[ -](\d\d?)(?:st|nd|rd|th)?,?[ -](\d\d|\d{4})$/i;

/** Days since 1 January 1970, under each order that fits the cell. Undefined when none does. */
export function writtenDate(cell: string, century = 1930): Partial<Record<DateOrder, number>> | undefined {
  const time = clock.exec(cell);
  const date = cell.slice(0, time?.index).replace(/^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i, '');
  const daysOf = (year: string, month: number, day: string): number | undefined => {
    const full = year.length === 4 ? Number(year) : century + ((Number(year) - (century % 100) + 100) % 100);
    const found = new Date(Date.UTC(full, month - 1, Number(day)));
    const exists =
      year.length % 2 === 0 && day.length <= 2 && found.getUTCMonth() === month - 1 && found.getUTCFullYear() === full;
    return exists ? found.getTime() / millisecondsInDay + dayShareOf(time) : undefined;
  };
  const inAnyOrder = (days: number | undefined): Partial<Record<DateOrder, number>> | undefined =>
    days === undefined ? undefined : { dmy: days, mdy: days, ymd: days };
  const monthOf = (name: string): number => months.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;

  const [numbers, named, american] = [numeric.exec(date), dayFirst.exec(date), monthFirst.exec(date)];
  if (named) return inAnyOrder(daysOf(named[3], monthOf(named[2]), named[1]));
  if (american) return inAnyOrder(daysOf(american[3], monthOf(american[1]), american[2]));
  if (!numbers) return undefined;
  const [, first, , second, third] = numbers;
  if (first.length === 4) return inAnyOrder(daysOf(first, Number(second), third));
  const days = {
    dmy: daysOf(third, Number(second), first),
    mdy: daysOf(third, Number(first), second),
    ymd: daysOf(first, Number(second), third),
  };
  return Object.values(days).some((value) => value !== undefined) ? days : undefined;
}

function dayShareOf(time: RegExpExecArray | null): number {
  if (!time) return 0;
  const [, hour = '0', minute = '0', second = '0', half, sign, zoneHours = '0', zoneMinutes = '0'] = time as (
    string | undefined
  )[];
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'pm' ? 12 : 0) : Number(hour);
  const zone = (sign === '-' ? -1 : 1) * (60 * Number(zoneHours) + Number(zoneMinutes));
  return (60 * (60 * hours + Number(minute) - zone) + Number(second.replace(',', '.'))) / 86_400;
}

/** `2020-01-31`, with the time of day if it has one. */
export function isoDate(milliseconds: number): string {
  const date = new Date(Math.round(milliseconds));
  return Number.isNaN(date.getTime()) ? 'not a date' : date.toISOString().replace(/T00:00:00.000Z$|\.000Z$/, '');
}
