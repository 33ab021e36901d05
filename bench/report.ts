export const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];

/** Prints results as JSON under --json, and otherwise as a table with the columns that `derived` adds. */
export function report(title, results, derived = () => ({})) {
  if (process.argv.includes('--json')) return console.log(JSON.stringify(results));
  const rounded = (row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name, Number(value.toPrecision(3))]));
  console.log(title);
  console.table(
    Object.fromEntries(Object.entries(results).map(([name, row]) => [name, rounded({ ...row, ...derived(row) })])),
  );
}
