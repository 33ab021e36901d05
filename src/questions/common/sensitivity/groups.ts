// The observed variables that a hidden confounder is compared with.
import type { EncodedDesign } from '../../../data/design.js';
import { indicesWhere } from '../../../stats/vector.js';
import type { Benchmark } from '../check-result.js';

export interface Group extends Pick<Benchmark, 'name' | 'together'> {
  /** Every column of the design that its variables are in, products included. */
  columns: Int32Array;
}

const closeCorrelation = 0.7;

/** Sets of variables so closely correlated that each looks weak given the others. */
function correlatedIn({ matrix, variables }: EncodedDesign): string[][] {
  const gram = matrix.gram(new Float64Array(matrix.rows).fill(1));
  const covariance = (i: number, j: number): number =>
    gram.row(j + 1)[i + 1] - (gram.row(i + 1)[0] * gram.row(j + 1)[0]) / matrix.rows;
  const groups = new Map(variables.map((name) => [name, [name]]));
  variables.forEach((name, j) => {
    for (let i = 0; i < j; i++) {
      const [own = [], other = []] = [groups.get(name), groups.get(variables[i])];
      if (own === other || !(covariance(i, j) ** 2 > closeCorrelation ** 2 * covariance(i, i) * covariance(j, j)))
        continue;
      for (const member of own) groups.set(member, other);
      other.push(...own);
    }
  });
  return [...new Set(groups.values())].filter(({ length }) => length > 1);
}

/** Each variable that has columns, and each set of closely correlated ones. */
export function groupsIn(design: EncodedDesign): Group[] {
  const { matrix, variables, features } = design;
  return [...[...new Set(variables)].map((name) => [name]), ...correlatedIn(design)].map((names) => ({
    name: names.join(' + '),
    ...(names.length > 1 && { together: names }),
    columns: indicesWhere(
      matrix.columns,
      (j) => j > 0 && features[j - 1].parts.some(({ variable }) => names.includes(variable)),
    ),
  }));
}
