// If a column's model is right, the noise that it finds behind the rows is standard normal, whatever their causes.
import type { System, Variables } from '../../../data/system.js';
import { writeName } from '../../../model/names.js';
import { LeastSquares } from '../../../stats/least-squares.js';
import type { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { dot, indicesWhere, pick, variance } from '../../../stats/vector.js';
import type { RunContext } from '../../../tasks/context.js';
import { withSession } from '../../../tensor/session.js';
import { listNames } from '../../../wording/phrases.js';
import { Generator, observedIn, type World } from './generator.js';
import { lineInputs, type ColumnModel } from './learning.js';

const mostRows = 1000;
/** How far the noise may be from that: in the root mean square of what the causes predict of it, and in its spread. */
const allowed = { shift: 0.2, spread: 1.3 };

export function isStandardNoise(noise: Float64Array, causes: Matrix): boolean {
  const { fitted, residuals } = new LeastSquares(causes).project(noise);
  const byChance = (causes.columns + 4 * Math.sqrt(2 * causes.columns)) / noise.length;
  const logSpread = Math.abs(Math.log(variance(residuals))) / 2;
  return (
    dot(fitted, fitted) / noise.length < allowed.shift ** 2 + byChance &&
    logSpread < Math.log(allowed.spread) + 3 / Math.sqrt(2 * noise.length)
  );
}

export async function describeMisfits(
  columns: ColumnModel[],
  variables: Variables,
  context: RunContext,
): Promise<string[]> {
  const all = observedIn(variables);
  const rows = new Random(context.seed, 'misfit').shuffle(indicesWhere(all(columns[0]).length)).subarray(0, mostRows);
  const observed: World = (column) => pick(all(column), rows);
  const { misfits } = await withSession(context, async (session) => {
    const labels: string[] = [];
    for (const column of columns) {
      // A value that many rows share does not reveal the noise behind it.
      if ('values' in column || column.least !== undefined || hasHeap(observed(column))) continue;
      const noise = await new Generator(session, column).encode(observed, observed(column));
      if (!isStandardNoise(noise, lineInputs(column.causes, column.causes.map(observed), rows.length)))
        labels.push(column.label);
    }
    return { misfits: labels };
  });
  return misfits.length > 0
    ? [
        `The model of ${listNames(misfits)} does not fit the observed rows: the noise that it finds behind them is not standard normal given their causes. Train it for more steps.`,
      ]
    : [];
}

/** Whether one value, such as a zero, holds more than a tenth of the rows. */
export function hasHeap(values: Float64Array): boolean {
  const [sorted, tenth] = [values.toSorted(), Math.ceil(values.length / 10)];
  return sorted.some((value, i) => value === sorted[i + tenth]);
}

/** A diffusion spreads a heap over the values around it, which keeps the mean but not the quantiles. */
export function describeHeap(columns: ColumnModel[], { outcome, variables }: System): string[] {
  const column = columns.find(({ variable }) => variable === outcome);
  if (!column || 'values' in column || column.least !== undefined) return [];
  return hasHeap(observedIn(variables)(column))
    ? [
        `Over a tenth of the rows share one value of ${writeName(column.label)}, which its draws smear, even past the observed range. Trust the means, but not the quantiles near that value. For its probability, compute a binary outcome with from.`,
      ]
    : [];
}
