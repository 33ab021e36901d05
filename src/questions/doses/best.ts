// Each row's own curves, and the best treatment and dose along them.
import { atDoses, type Query } from '../../estimators/doses/curves.js';
import type { Preference } from '../../model/model.js';
import { within, type Range } from '../../stats/inference/contrasts.js';
import { Matrix } from '../../stats/matrix.js';
import type { Dosing } from './stored.js';

export interface Responder {
  x: Matrix;
  respond: (queries: Query[]) => Matrix[] | Promise<Matrix[]>;
}

/** The mean answer of all imputations, within the outcome's bounds. Each has covariates of its own for the same rows. */
export async function meanResponses(
  responders: Responder[],
  queriesOf: (x: Matrix) => Query[],
  bounds: Dosing['bounds'],
): Promise<Matrix[]> {
  const range: Range = [bounds?.[0] ?? -Infinity, bounds?.[1] ?? Infinity];
  const all: Matrix[][] = [];
  for (const { x, respond } of responders) all.push(await respond(queriesOf(x)));
  return all[0].map(
    ({ rows, columns, values }, q) =>
      new Matrix(
        rows,
        columns,
        values.map((_, at) =>
          within(
            range,
            all.reduce((total, own) => total + own[q].values[at] / all.length, 0),
          ),
        ),
      ),
  );
}

export function atGrids(grids: Float64Array[]): (x: Matrix) => Query[] {
  return (x) => grids.map((grid, level) => atDoses(x, level, grid));
}

export function gridsOf({ levels, choices }: Dosing): Float64Array[] {
  return levels.map((_, code) =>
    Float64Array.from(
      choices.filter(({ level }) => level === code),
      ({ dose }) => dose,
    ),
  );
}

/** The index of the preferred value; the first of any that tie. */
export function indexOfBest(values: ArrayLike<number>, prefer: Preference): number {
  let best = 0;
  for (let i = 1; i < values.length; i++)
    if (prefer === 'higher' ? values[i] > values[best] : values[i] < values[best]) best = i;
  return best;
}
