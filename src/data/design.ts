import { InputError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import type { Literal } from '../model/model.js';
import { writeLiteral, writeName } from '../model/names.js';
import type { Levels } from '../stats/fixed-effects.js';
import { Matrix } from '../stats/matrix.js';
import { knotsOf } from '../stats/splines.js';
import { isConstant, mean, variance } from '../stats/vector.js';
import { whole } from '../wording/phrases.js';
import { isTruthValued, type Series } from './series.js';
import { curved, factorOfKey, type Curve } from './transforms.js';

/** A model term: the key of each of its factors, which for a plain variable is its name, with that factor's power. */
export type Monomial = ReadonlyMap<string, number>;

/** One of a variable's columns: a power of its distance from `origin`, after any `curve`; or whether it is at `level`. */
export type Part = { variable: string; label: string } & (
  { power: number; origin: number; curve?: Curve } | { level: Literal }
);

/** How one column of a design is made. It is plain data, so that a stored run can make it again from new rows. */
export interface Feature {
  name: string;
  parts: Part[];
  centre: number;
  scale: number;
}

/** A covariate with more than two levels. */
export interface Category extends Levels {
  variable: string;
  label: string;
  levels: Literal[];
  /** The columns of the matrix that hold its indicators. It has none if it is absorbed. */
  columns: number[];
  /** Whether it has too many levels to be given columns, so that the matrix alone does not adjust for it. */
  isAbsorbed: boolean;
}

export interface Design {
  /** A column of ones, then the covariates: centred, and scaled unless they are indicators. */
  matrix: Matrix;
  /** The name of each column after the first. */
  names: string[];
  /** The model's variable behind each of those, or the first of them. */
  variables: string[];
  categories?: Category[];
}

/** A design that can be made again from new rows. */
export type EncodedDesign = Design & { features: Feature[] };

export type SeriesOf = (variable: string) => Series[];
type Unscaled = Pick<Feature, 'name' | 'parts'>;

export function mainEffects(variables: string[]): Monomial[] {
  return variables.map((name) => new Map([[name, 1]]));
}

const keyOf = (term: Monomial): string => JSON.stringify([...term].filter(([, power]) => power > 0).sort());

/**
 * The terms, each once, after every variable on its own. `adjust a * b` is checked against the graph
 * as adjusting for `a` and `b`, which their product alone would not do.
 */
function withMainEffects(terms: Monomial[]): Map<string, Monomial> {
  const alone = mainEffects(terms.flatMap((term) => [...term.keys()]));
  return new Map([...alone, ...terms].map((term) => [keyOf(term), term]));
}

/** Whether every term that divides this one is in the model, so that shifting a variable leaves the fit unchanged. */
function isShiftInvariant(term: Monomial, all: ReadonlyMap<string, Monomial>): boolean {
  return [...term].every(([name, power]) => {
    const lower = new Map([...term, [name, power - 1]]);
    return power === 0 || keyOf(lower) === '[]' || (all.has(keyOf(lower)) && isShiftInvariant(lower, all));
  });
}

export function featuresOf(variable: string, series: Series, power: number, centred: boolean): Unscaled[] {
  const { label, values, levels } = series;
  const name = writeName(label);
  if (!levels) {
    // Centring keeps year and year^2 from being the same column to many digits.
    const parts = [{ variable, label, power, origin: centred ? mean(values) : 0 }];
    return isConstant(values) ? [] : [{ name: power === 1 ? name : `${name}^${power}`, parts }];
  }
  // A power of an indicator is that indicator, which is in the model already.
  if (power > 1 && centred) return [];
  return levelsIn(series)
    .slice(1)
    .map((level) => ({
      name: isTruthValued(series) ? name : `${name} = ${writeLiteral(level)}`,
      parts: [{ variable, label, level }],
    }));
}

function featuresOfFactor(key: string, series: Series, power: number, centred: boolean): Unscaled[] {
  const { variable, transform, knots: count } = factorOfKey(key);
  if (!transform) return featuresOf(variable, series, power, centred);
  const { label, values, levels } = series;
  const name = `${transform}(${writeName(label)})`;
  if (levels)
    throw new InputError(
      'type-mismatch',
      `${writeName(label)} has levels, so there is no ${name}. Adjust for it as it is.`,
    );
  if (transform === 'spline') {
    // Knots at quantiles coincide where many rows share a value.
    const knots =
      [values, Float64Array.from(new Set(values))].map((own) => knotsOf(own, count)).find(({ length }) => length > 0) ??
      [];
    const curves = knots.slice(2).map((_, term) => ({
      name: `${name} ${term + 1}`,
      parts: [{ variable, label, power, origin: 0, curve: { knots, term } }],
    }));
    return [...featuresOf(variable, series, power, centred), ...curves];
  }
  const origin = centred ? mean(values.map((value) => curved(transform, value, label))) : 0;
  // Without its sign, a variable is not adjusted for.
  const losesSign = transform === 'abs' && values.some((own) => own < 0) && values.some((own) => own > 0);
  return [
    ...(losesSign ? featuresOf(variable, series, 1, centred) : []),
    { name: power === 1 ? name : `${name}^${power}`, parts: [{ variable, label, power, origin, curve: transform }] },
  ];
}

/** The levels that some row has. */
export function levelsIn({ levels = [], values }: Series): Literal[] {
  const occurs = new Uint8Array(levels.length);
  for (let row = 0; row < values.length; row++) occurs[values[row]] = 1;
  return levels.filter((_, index) => occurs[index]);
}

export function checkWidth(columns: number, rows: number, advice = ''): void {
  const most = Math.min(limits.designColumns, Math.floor(limits.dataCells / rows));
  if (columns <= most) return;
  const message = `These terms make ${whole(columns)} columns or more, and ${whole(most)} is the limit. Group the levels of large categories, or use fewer products.${advice}`;
  throw new InputError('limit', message);
}

/** The categories among these terms. The widest is absorbed if it has more than `mostLevels`, and is in no product. */
function categoriesIn(terms: Monomial[], seriesOf: SeriesOf, mostLevels: number): Omit<Category, 'columns'>[] {
  const all = [...new Set(terms.flatMap((term) => [...term.keys()]))].flatMap((variable) =>
    seriesOf(variable).flatMap(({ label, levels = [], values }) =>
      levels.length > 2 ? { variable, label, levels, of: Int32Array.from(values), count: levels.length } : [],
    ),
  );
  const widest = all
    .filter(({ variable, count }) => count > mostLevels && terms.every((term) => term.size < 2 || !term.has(variable)))
    .map((category) => ({ category, levels: new Set(category.of).size }))
    .sort((a, b) => b.levels - a.levels)
    .find(({ levels }) => levels > mostLevels)?.category;
  return all.map((category) => ({ ...category, isAbsorbed: category === widest }));
}

export function designOf(matrix: Matrix, features: Feature[], categories: Omit<Category, 'columns'>[]): EncodedDesign {
  return {
    matrix,
    names: features.map(({ name }) => name),
    variables: features.map(({ parts }) => parts[0].variable),
    features,
    categories: categories.map((category) => ({
      ...category,
      columns: features.flatMap(({ parts }, j) => (parts.length === 1 && isOf(parts[0], category) ? j + 1 : [])),
    })),
  };
}

export const isOf = (
  part: Pick<Part, 'variable' | 'label'>,
  { variable, label }: Pick<Part, 'variable' | 'label'>,
): boolean => part.variable === variable && part.label === label;

/** Expands terms over series that have `rows` values each, none missing. Constant columns are left out. */
export function buildDesign(terms: Monomial[], seriesOf: SeriesOf, rows: number, mostLevels = Infinity): EncodedDesign {
  const all = withMainEffects(terms);
  const categories = categoriesIn(terms, seriesOf, mostLevels);
  const hasColumns = (variable: string, { label }: Series): boolean =>
    !categories.some((category) => category.isAbsorbed && isOf({ variable, label }, category));
  const candidates = [...all.values()].flatMap((term) => {
    const centred = isShiftInvariant(term, all);
    return [...term]
      .map(([key, power]) =>
        seriesOf(factorOfKey(key).variable).flatMap((series) =>
          hasColumns(key, series) ? featuresOfFactor(key, series, power, centred) : [],
        ),
      )
      .reduce((left, right) => {
        checkWidth(left.length * right.length, rows);
        return left.flatMap((a) =>
          right.map((b) => ({ name: `${a.name} * ${b.name}`, parts: [...a.parts, ...b.parts] })),
        );
      });
  });
  checkWidth(candidates.length, rows);

  const values = new Float64Array(rows);
  const seen = new Set<string>();
  const features = candidates.flatMap((feature): Feature[] => {
    // A spline has its variable as a column too.
    if (seen.size === seen.add(JSON.stringify(feature.parts)).size) return [];
    fill(values, feature.parts, seriesOf, 0);
    if (isConstant(values)) return [];
    const scale = feature.parts.every((part) => 'level' in part) ? 1 : Math.sqrt(variance(values));
    if (scale > 0 && scale < Infinity) return [{ ...feature, centre: mean(values), scale }];
    throw new InputError(
      'bad-value',
      `The values of ${feature.name} are too large or too small to compute with. Change their units.`,
    );
  });
  return designOf(encode(features, seriesOf, rows), features, categories);
}

/** The columns of these terms in the variables' own units, without the ones. */
export function rawColumnsOf(
  terms: Monomial[],
  seriesOf: SeriesOf,
  rows: number,
): { name: string; values: Float64Array }[] {
  return buildDesign(terms, seriesOf, rows).features.map(({ name, parts }) => {
    const values = new Float64Array(rows);
    fill(
      values,
      parts.map((part) => ('level' in part ? part : { ...part, origin: 0 })),
      seriesOf,
      0,
    );
    return { name, values };
  });
}

export function absorbedIn({ categories = [] }: Design): Category | undefined {
  return categories.find(({ isAbsorbed }) => isAbsorbed);
}

export function hasCovariates(design: Design): boolean {
  return design.names.length > 0 || absorbedIn(design) !== undefined;
}

export function designOn<Own extends Design>(design: Own, rows: Int32Array): Own {
  return {
    ...design,
    matrix: design.matrix.pickRows(rows),
    categories: design.categories?.map((category) => ({ ...category, of: rows.map((row) => category.of[row]) })),
  };
}

/** All but the first, which is ones. */
export function slopeColumnsOf(design: Matrix): Float64Array[] {
  return Array.from({ length: design.columns - 1 }, (_, j) => design.column(j + 1));
}

/** Rows of the matrix that stay in cache while each column of them is written. */
const rowsAtOnce = 1024;

export function encode(features: Feature[], seriesOf: SeriesOf, rows: number): Matrix {
  const matrix = new Matrix(rows, features.length + 1);
  const { columns, values } = matrix;
  const scratch = new Float64Array(rowsAtOnce);
  for (let first = 0; first < rows; first += rowsAtOnce) {
    const block = scratch.subarray(0, Math.min(rowsAtOnce, rows - first));
    for (let i = 0; i < block.length; i++) values[(first + i) * columns] = 1;
    features.forEach(({ parts, centre, scale }, j) => {
      fill(block, parts, seriesOf, first);
      for (let i = 0, at = first * columns + j + 1; i < block.length; i++, at += columns)
        values[at] = (block[i] - centre) / scale;
    });
  }
  return matrix;
}

function fill(product: Float64Array, parts: Part[], seriesOf: SeriesOf, first: number): void {
  product.fill(1);
  for (const part of parts) {
    const series = seriesOf(part.variable).find(({ label }) => label === part.label);
    if (!series) throw new Error(`The column ${part.label} was not read.`);
    const { values, levels = [] } = series;
    if ('level' in part) {
      const code = levels.indexOf(part.level);
      for (let i = 0; i < product.length; i++) if (values[first + i] !== code) product[i] = 0;
    } else {
      const { origin, power, curve, label } = part;
      for (let i = 0; i < product.length; i++) {
        const distance = (curve ? curved(curve, values[first + i], label) : values[first + i]) - origin;
        product[i] *= power === 1 ? distance : distance ** power;
      }
    }
  }
}
