import { InputError } from '../model/finding.js';
import { limits } from '../model/limits.js';
import { writeLiteral, writeName } from '../model/names.js';
import { whole } from '../model/wording.js';
import { Matrix } from '../stats/matrix.js';
import { isConstant, mean, variance } from '../stats/vector.js';
import { isTruthValued, type Series } from './series.js';

/** A model term: each of its variables, with that variable's power. */
export type Monomial = ReadonlyMap<string, number>;

export interface Design {
  /** A column of ones, then the covariates: centred, and scaled unless they are indicators. */
  matrix: Matrix;
  /** The name of each column after the first. */
  names: string[];
}

interface Feature {
  name: string;
  isIndicator: boolean;
  values(): Float64Array;
}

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

function featuresOf(series: Series, power: number, centred: boolean): Feature[] {
  const { label, values, levels } = series;
  const name = writeName(label);
  if (!levels) {
    // Centring keeps year and year^2 from being the same column to many digits.
    const centre = centred ? mean(values) : 0;
    const raised = (): Float64Array =>
      values.map((value) => (power === 1 ? value - centre : (value - centre) ** power));
    return isConstant(values)
      ? []
      : [{ name: power === 1 ? name : `${name}^${power}`, isIndicator: false, values: raised }];
  }
  // A power of an indicator is that indicator, which is in the model already.
  if (power > 1 && centred) return [];
  const present = [...new Set(values)].sort((a, b) => a - b);
  return present.slice(1).map((level) => ({
    name: isTruthValued(series) ? name : `${name} = ${writeLiteral(levels[level])}`,
    isIndicator: true,
    values: () => values.map((value) => Number(value === level)),
  }));
}

function product(first: Feature, second: Feature): Feature {
  return {
    name: `${first.name} * ${second.name}`,
    isIndicator: first.isIndicator && second.isIndicator,
    values() {
      const factor = second.values();
      return first.values().map((value, row) => value * factor[row]);
    },
  };
}

function checkWidth(columns: number): void {
  if (columns <= limits.designColumns) return;
  const message = `These terms make ${whole(columns)} columns or more, and ${whole(limits.designColumns)} is the limit. Group the levels of large categories, or use fewer products.`;
  throw new InputError('limit', message);
}

/** Expands terms over series that have `rows` values each, none missing. Constant columns are left out. */
export function buildDesign(terms: Monomial[], seriesOf: (variable: string) => Series[], rows: number): Design {
  const all = withMainEffects(terms);
  const features = [...all.values()].flatMap((term) => {
    const centred = isShiftInvariant(term, all);
    return [...term]
      .map(([name, power]) => seriesOf(name).flatMap((series) => featuresOf(series, power, centred)))
      .reduce((left, right) => {
        checkWidth(left.length * right.length);
        return left.flatMap((first) => right.map((second) => product(first, second)));
      });
  });
  checkWidth(features.length);

  const varying = features.filter((feature) => !isConstant(feature.values()));
  const matrix = new Matrix(rows, varying.length + 1);
  matrix.setColumn(0, new Float64Array(rows).fill(1));
  varying.forEach((feature, index) => {
    const values = feature.values();
    const [centre, scale] = [mean(values), feature.isIndicator ? 1 : Math.sqrt(variance(values))];
    if (!(scale > 0 && scale < Infinity)) {
      throw new InputError(
        'bad-value',
        `The values of ${feature.name} are too large or too small to compute with. Change their units.`,
      );
    }
    matrix.setColumn(
      index + 1,
      values.map((value) => (value - centre) / scale),
    );
  });
  return { matrix, names: varying.map(({ name }) => name) };
}
