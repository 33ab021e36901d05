import type { Series } from './series.js';

/** Text that seldom repeats; or whole numbers that never do, and that count the rows or are called an id. */
export function looksLikeIdentifier({ label, levels, values, isDate }: Series): boolean {
  if (levels) return levels.length > 10 && new Set(values).size > Math.max(10, values.length / 2);
  if (isDate || values.length < 20 || !values.every(Number.isInteger)) return false;
  const start = values.subarray(0, 10_000);
  if (new Set(start).size < start.length) return false;
  const sorted = values.toSorted();
  const isNamedSo = /(^|[\W_])(id|index|row|key|seqn)$/i.test(label) || /[a-z]I[dD]$/.test(label);
  return (
    sorted.every((value, i) => value !== sorted[i - 1]) &&
    (isNamedSo || (sorted[0] <= 1 && sorted[sorted.length - 1] <= values.length))
  );
}
