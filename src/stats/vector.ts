export function tabulate(length: number, valueAt: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = valueAt(i);
  return values;
}

/** The indices below `length` that pass a test. */
export function indicesWhere(length: number, passes: (index: number) => boolean = () => true): Int32Array {
  const indices = new Int32Array(length);
  let count = 0;
  for (let i = 0; i < length; i++) if (passes(i)) indices[count++] = i;
  return indices.subarray(0, count);
}

export function pick(values: ArrayLike<number>, indices: Int32Array): Float64Array {
  return tabulate(indices.length, (i) => values[indices[i]]);
}

export function sumOver(length: number, termAt: (index: number) => number): number {
  let total = 0;
  for (let i = 0; i < length; i++) total += termAt(i);
  return total;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

export function mean(values: ArrayLike<number>): number {
  return sum(values) / values.length;
}

/** The sample variance, over n − 1. */
export function variance(values: ArrayLike<number>): number {
  const centre = mean(values);
  let total = 0;
  for (let i = 0; i < values.length; i++) total += (values[i] - centre) ** 2;
  return total / (values.length - 1);
}

export function rangeOf(values: Float64Array): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < values.length; i++) {
    low = Math.min(low, values[i]);
    high = Math.max(high, values[i]);
  }
  return [low, high];
}

export function hasMissing(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) return true;
  return false;
}

/** The same array, if none is missing. */
export function withoutMissing(values: Float64Array): Float64Array {
  if (!hasMissing(values)) return values;
  return pick(
    values,
    indicesWhere(values.length, (i) => !Number.isNaN(values[i])),
  );
}

export function isConstant(values: Float64Array): boolean {
  return values.every((value) => value === values[0]);
}

/** In standard units. A constant becomes zeros. */
export function standardScores(values: Float64Array): Float64Array {
  const [centre, scale] = [mean(values), Math.sqrt(variance(values)) || 1];
  return values.map((value) => (value - centre) / scale);
}

/** A column of 0 and 1 for each of the codes below `count`. */
export function indicatorsOf(codes: Float64Array, count: number): Float64Array[] {
  return Array.from({ length: count }, (_, code) => codes.map((own) => Number(own === code)));
}

/** Gives room for so many values, good until its next call. New arrays at each step would keep the collector busy on another core. */
export function scratch<Values extends Float64Array | Int32Array>(
  Kind: new (length: number) => Values,
): (length: number) => Values {
  let room = new Kind(0);
  return (length) => {
    if (room.length < length) room = new Kind(length);
    return room.subarray(0, length) as Values;
  };
}
