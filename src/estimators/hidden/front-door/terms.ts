// Which products of functions of the mediators, the treatment and the covariates enter a regression.
import { Cholesky } from '../../../stats/cholesky.js';
import { Matrix } from '../../../stats/matrix.js';
import { Random } from '../../../stats/random.js';
import { dot, indicesWhere, mean, pick } from '../../../stats/vector.js';
import type { Features, Shape } from './expansion.js';

export const parts = ['mediators', 'treatment', 'covariates'] as const;
export type Part = (typeof parts)[number];
export type Factors = Record<Part, Features>;
/** The place of one function of each part. */
export type Term = Record<Part, number>;
/** All products of functions of these shapes. A part that is left out gives the constant. */
export type Block = Partial<Record<Part, Shape>>;

const most = { rows: 20_000, columns: 250 };
/** What a term must gain in deviance. It is below BIC's price, since a missing term costs bias and a spare one only noise. */
const price = 3;

function termsOf(factors: Factors, block: Block): Term[] {
  const [mediators, treatment, covariates] = parts.map((part) => factors[part].shapes[block[part] ?? 'one']);
  return mediators.flatMap((m) =>
    treatment.flatMap((t) => covariates.map((w) => ({ mediators: m, treatment: t, covariates: w }))),
  );
}

export function designOf(factors: Factors, terms: Term[], rows: Int32Array): Matrix {
  const design = new Matrix(rows.length, terms.length);
  terms.forEach((term, j) => {
    const [m, t, w] = parts.map((part) => factors[part].column(term[part]));
    for (let i = 0; i < rows.length; i++) design.values[i * terms.length + j] = m[rows[i]] * t[rows[i]] * w[rows[i]];
  });
  return design;
}

/** Adds the best of the `optional` blocks while one pays for itself in some response. Earlier ones get the room first. */
export function chooseTerms(
  factors: Factors,
  responses: Float64Array[],
  required: Block[],
  optional: Block[],
): { terms: Term[]; added: Block[] } {
  const total = responses[0].length;
  const all = required.flatMap((block) => termsOf(factors, block));
  let chosen = [...all.keys()];
  const room = all.length + Math.min(most.columns, total / 8);
  let candidates = optional.flatMap((block) => {
    const own = termsOf(factors, block);
    return own.length > 0 && all.length + own.length <= room
      ? { block, places: own.map((term) => all.push(term) - 1) }
      : [];
  });
  if (candidates.length === 0) return { terms: all, added: [] };

  const rows =
    total > most.rows
      ? new Random(1, 'terms').shuffle(indicesWhere(total)).subarray(0, most.rows)
      : indicesWhere(total);
  const design = designOf(factors, all, rows);
  const gram = design.gram(new Float64Array(rows.length).fill(1));
  const targets = responses.map((response) => {
    const centre = mean(response);
    const y = pick(response, rows).map((value) => value - centre);
    return { square: dot(y, y), products: design.transposeTimes(y) };
  });
  const costsOf = (places: number[]): number[] => {
    const sorted = Int32Array.from(places).sort();
    const own = new Matrix(sorted.length, sorted.length);
    sorted.forEach((place, i) => own.row(i).set(pick(gram.row(place), sorted)));
    const factor = new Cholesky(own);
    return targets.map(({ square, products }) => {
      const right = pick(products, sorted);
      const left = Math.max(square - dot(right, factor.solve(right)), 1e-9 * square, Number.MIN_VALUE);
      return rows.length * Math.log(left) + price * factor.rank;
    });
  };
  const added: Block[] = [];
  while (candidates.length > 0) {
    const now = costsOf(chosen);
    const gains = candidates.map(({ places }) =>
      Math.max(...costsOf([...chosen, ...places]).map((cost, k) => now[k] - cost)),
    );
    const best = gains.indexOf(Math.max(...gains));
    if (!(gains[best] > 1 + 2 * Math.log(responses.length))) break;
    chosen = [...chosen, ...candidates[best].places];
    added.push(candidates[best].block);
    candidates = candidates.toSpliced(best, 1);
  }
  return { terms: chosen.map((place) => all[place]), added };
}
