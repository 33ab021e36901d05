// Models over time, and their graphs unrolled.
import { dataOptionsOf } from './data-options.js';
import type { Edge, Estimate, Model, Variable } from './model.js';

export function hasTime({ laggedEdges, data, estimates }: Model): boolean {
  const isNamed = data?.options.some(({ name }) => ['time', 'steps', 'units', 'until'].includes(name.value)) ?? false;
  return laggedEdges.length > 0 || isNamed || estimates.some(({ estimand }) => estimand.value === 'trajectory');
}

/** What `unit:` and `time:` name. A simulation that names neither gets columns of its own. */
export function indexNamesOf({ data, variables }: Model): { unit: string; time: string } {
  const free = (name: string): string => (variables.has(name) ? free(`${name}_`) : name);
  const { unit = free('unit'), time = free('time') } = dataOptionsOf(data);
  return { unit, time };
}

/** The declared variable that is the time itself. */
export function clockOf({ data, variables }: Model): string | undefined {
  const { time } = dataOptionsOf(data);
  const isBound = ({ binding }: Variable): boolean => binding?.kind === 'column' && binding.column === time;
  return time === undefined ? undefined : (variables.get(time) ?? [...variables.values()].find(isBound))?.name;
}

export function longestLag({ laggedEdges }: Model): number {
  return laggedEdges.reduce((most, { lag }) => Math.max(most, lag), 0);
}

export function horizonOf({ horizon, plans }: Estimate): number {
  return horizon?.value ?? Math.max(1, ...plans.flatMap(({ settings }) => settings.map(({ values }) => values.length)));
}

export function lagged(name: string, lag: number): string {
  return lag > 0 ? `${name}[-${lag}]` : name;
}

export interface Unrolled {
  nodes: { name: string; variable: Variable; lag: number }[];
  edges: Omit<Edge, 'span'>[];
}

/** A copy of each variable at each of the last few steps, the earliest first. A static variable has just one. */
export function unroll({ variables, edges, laggedEdges }: Model, steps: number): Unrolled {
  const lags = Array.from({ length: steps }, (_, step) => steps - 1 - step);
  const nameAt = (name: string, lag: number): string => lagged(name, variables.get(name)?.isStatic ? 0 : lag);
  const nodes = lags.flatMap((lag, step) =>
    [...variables.values()].flatMap((variable) =>
      variable.isStatic && step > 0
        ? []
        : { name: nameAt(variable.name, lag), variable, lag: variable.isStatic ? 0 : lag },
    ),
  );
  const copies = lags.flatMap((lag) =>
    [...edges.map((edge) => ({ ...edge, lag: 0 })), ...laggedEdges].flatMap(({ from, to, kind, lag: back }) =>
      lag + back < steps ? { from: nameAt(from, lag + back), to: nameAt(to, lag), kind } : [],
    ),
  );
  return { nodes, edges: [...new Map(copies.map((edge) => [JSON.stringify(edge), edge])).values()] };
}
