// The columns of the imputation models: all that the analysis has, and the curves and products that the data call for.
import { clustersOf, type Clusters } from '../../stats/errors.js';
import { meansByLevel, type Levels } from '../../stats/fixed-effects.js';
import type { Family } from '../../stats/glm.js';
import type { Matrix } from '../../stats/matrix.js';
import { chooseProducts, designFor, straightBasis, type ProductBasis } from '../../stats/products.js';
import { knotsOf, splineTerms } from '../../stats/splines.js';
import { indicatorsOf, indicesWhere, isConstant, pick, rangeOf, sumOver } from '../../stats/vector.js';
import { absorbedIn, buildDesign, encode, slopeColumnsOf, type Feature, type Monomial } from '../design.js';
import type { Series } from '../series.js';

export interface Covariate {
  variable: string;
  series: Series;
}

export interface Incomplete {
  covariates: Covariate[];
  /** The terms of the analysis, and the variables whose groups it compares. */
  terms: Monomial[];
  groups: string[];
  /** The arms; or the dose, and the level that it is a dose of. Imputing without them would hide the confounding. */
  treatments: Pick<Series, 'values' | 'levels'>[];
  /** Instruments, mediators and auxiliary variables, which are complete. */
  others: Series[];
  outcome: Series;
  clusters?: Clusters;
}

/** A category with more levels than this has a random intercept in place of columns. */
const mostLevels = 30;
const rowsPerColumn = 5;
const most = { columns: 150, knots: 6 };

const seriesIn = (covariates: Covariate[]) => (name: string) =>
  covariates.flatMap(({ variable, series }) => (variable === name ? series : []));

function columnsOf({ values, levels }: Pick<Series, 'values' | 'levels'>): Float64Array[] {
  return (levels ? indicatorsOf(values, levels.length).slice(1) : [values]).filter((column) => !isConstant(column));
}

/** A spline with its knots among the doses that have an outcome, and a step at the least dose where many rows have it. */
function curveIn(dose: Float64Array, outcome: Float64Array): Float64Array[] {
  const seen = dose.filter((_, row) => !Number.isNaN(outcome[row]));
  const knots = knotsOf(Float64Array.from(new Set(seen)), Math.min(3 + Math.floor(seen.length / 150), most.knots));
  const terms = Array.from(dose, (value) => (knots.length > 0 ? splineTerms(value, knots) : []));
  const [least] = rangeOf(dose);
  const isLeast = dose.map((value) => Number(value === least));
  const isHeaped = sumOver(dose.length, (row) => isLeast[row]) > 0.05 * dose.length;
  return [...terms[0].map((_, k) => dose.map((_dose, row) => terms[row][k])), ...(isHeaped ? [isLeast] : [])];
}

export class Predictors {
  /** Groups of rows that share an intercept: the clusters, and the levels of a wide category. */
  readonly groupings: Levels[];
  /** Each row's arm, or its level of the treatment. */
  readonly strata: Float64Array;
  private readonly features: Feature[];
  /** The columns that no imputed value changes. The first `exposures` of them may have products with the others. */
  private readonly fixed: Float64Array[];
  private readonly exposures: number;
  private readonly basis: ProductBasis<number[]>;

  /** `filled` are the covariates with any plausible value in each gap. */
  constructor(data: Incomplete, filled: Covariate[], family: Family) {
    const { treatments, outcome, clusters, groups } = data;
    const rows = outcome.values.length;
    const design = buildDesign(data.terms, seriesIn(filled), rows, mostLevels);
    const wide = absorbedIn(design);
    const isClustering = wide && clusters && clustersOf(wide.of).of.every((level, row) => level === clusters.of[row]);
    this.groupings = [...(wide ? [wide] : []), ...(clusters && !isClustering ? [clusters] : [])];
    this.strata = treatments.find(({ levels }) => levels)?.values ?? new Float64Array(rows);
    this.features = design.features;
    const exposures = [...treatments, ...data.others].flatMap(columnsOf);
    const doses = treatments.filter(({ levels }) => !levels).flatMap(({ values }) => curveIn(values, outcome.values));
    const byLevel = treatments.filter(({ levels }) => levels).flatMap(columnsOf);
    this.exposures = exposures.length;
    this.fixed = [
      ...exposures,
      ...doses,
      ...byLevel.flatMap((level) => doses.map((column) => column.map((value, row) => value * level[row]))),
      // A group's mean exposure keeps its intercept from being mistaken for the treatment's effect (Mundlak, 1978).
      ...this.groupings.flatMap((levels) => exposures.map((column) => pick(meansByLevel(column, levels), levels.of))),
    ];

    const inputs = this.inputsOf(filled, indicesWhere(rows));
    const complete = indicesWhere(rows, (row) =>
      [outcome, ...data.covariates.map(({ series }) => series)].every(({ values }) => !Number.isNaN(values[row])),
    );
    const recorded = sumOver(rows, (row) => Number(!Number.isNaN(outcome.values[row])));
    const places = this.features.map((_, j) => this.exposures + j);
    const grouping = places.filter(
      (_, j) => this.features[j].parts.length === 1 && groups.includes(this.features[j].parts[0].variable),
    );
    const pairs = (first: number[], second: number[]): [number, number][] =>
      first.flatMap((a) => second.flatMap((b): [number, number][] => (a === b ? [] : [[a, b]])));
    const own = [...exposures.keys()];
    const chosen = chooseProducts(
      inputs.map((column) => pick(column, complete)),
      pick(outcome.values, complete),
      family,
    ).products;
    const products: number[][] = [...chosen, ...pairs(own, grouping)];
    // The effect may vary along any curve that the outcome has.
    const curves = own.flatMap((a) =>
      chosen.flatMap((pair) => (pair.some((j) => j < own.length) ? [] : [[a, ...pair]])),
    );
    for (const more of [pairs(own, own).filter(([a, b]) => a < b), pairs(own, places), curves, pairs(grouping, places)])
      if (inputs.length + products.length + more.length <= Math.min(recorded / rowsPerColumn, most.columns))
        products.push(...more);
    const distinct = new Map(products.map((pair) => [pair.toSorted((a, b) => a - b).join(), pair]));
    this.basis = { ...straightBasis(inputs), products: [...distinct.values()] };
  }

  /** The outcome's predictors in these rows, which may repeat. The covariates hold a value for each of them. */
  ofOutcome(covariates: Covariate[], rows: Int32Array): Matrix {
    return designFor(this.basis, this.inputsOf(covariates, rows), rows.length);
  }

  /** The predictors of one covariate: those of the outcome that do not read it. */
  ofCovariate(covariates: Covariate[], { variable, series: { label, values } }: Covariate): Matrix {
    const isFree = (place: number): boolean =>
      place < this.exposures ||
      !this.features
        .at(place - this.exposures)
        ?.parts.some((part) => part.variable === variable && part.label === label);
    const kept = [...this.basis.inputs.keys()].filter(isFree);
    const inputs = this.inputsOf(covariates, indicesWhere(values.length));
    const products = this.basis.products
      .filter((factors) => factors.every(isFree))
      .map((factors) => factors.map((j) => kept.indexOf(j)));
    return designFor(
      { inputs: kept.map((j) => this.basis.inputs[j]), products },
      kept.map((j) => inputs[j]),
      values.length,
    );
  }

  private inputsOf(covariates: Covariate[], rows: Int32Array): Float64Array[] {
    const fixed = this.fixed.map((column) => pick(column, rows));
    return fixed.toSpliced(
      this.exposures,
      0,
      ...slopeColumnsOf(encode(this.features, seriesIn(covariates), rows.length)),
    );
  }
}
