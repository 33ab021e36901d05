/** The 97.5th percentile of the standard normal distribution. */
const normalQuantile = 1.959963984540054;

export function interval95(value: number, se: number): [number, number] {
  return [value - normalQuantile * se, value + normalQuantile * se];
}
