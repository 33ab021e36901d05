// Where a category has too many levels to be learned, doses are compared within each: its fixed effects are absorbed.
import type { Category } from '../../../data/design.js';
import type { DoseSample } from '../../../data/sample.js';
import { InputError } from '../../../model/finding.js';
import { writeName } from '../../../model/names.js';
import { meansByLevel } from '../../../stats/fixed-effects.js';
import { Matrix } from '../../../stats/matrix.js';
import { knotsOf, splineTerms } from '../../../stats/splines.js';
import { dot, sumOver, tabulate } from '../../../stats/vector.js';
import { termsAt, type Basis } from '../basis.js';
import type { CurveFit, Query } from '../curves.js';
import { CurveInference } from '../inference.js';
import { columnsBeside } from '../sparse-levels.js';
import { chooseRegression } from './level-choice.js';
import { links, strainsAddition, type Link } from './level-links.js';
import { averageCurveOf, varyingTerms } from './level-regression.js';

/** Which terms are made from the design's columns. */
interface Expansion {
  linear: number[];
  splines: { column: number; knots: number[] }[];
  products: [number, number][];
  /** The columns with which the dose's slope varies. */
  modifiers: number[];
}

/** The coefficients of a term of the curve times each modifier, and times the design. */
interface Variation {
  slopes: Float64Array;
  slopesOfLevels?: Float64Array;
}

/** It is part of the stored format. */
export interface WithinLevels {
  expansion: Expansion;
  /** The identity where there is none. */
  link?: Link;
  /** For each treatment: the coefficients of its curve, and how its slope and any jump vary. */
  curves: ({ basis: Basis; coefficients: Float64Array; jump?: Variation } & Variation)[];
  ofCovariates: Float64Array;
  /** The levels' effects, as coefficients of the design. */
  ofLevels: Float64Array;
}

const rowsPerTerm = 15;

/** Splines, modifiers and products, in that order, while the rows allow. */
function expansionFor(sample: DoseSample, category: Category): Expansion {
  const linear = columnsBeside(sample, category);
  let room = Math.min((sample.rows - category.columns.length) / rowsPerTerm, 150) - linear.length;
  const ifRoom = <Item>(items: Item[], cost: number): Item[] => {
    if (cost * items.length > room) return [];
    room -= cost * items.length;
    return items;
  };
  const count = room > 12 * linear.length ? 6 : 4;
  const curved = linear
    .map((column) => ({ column, knots: knotsOf(sample.covariates.matrix.column(column), count) }))
    .filter(({ knots }) => knots.length > 0);
  return {
    linear,
    splines: ifRoom(curved, count - 2),
    modifiers: ifRoom(linear, sample.levels.length),
    products: ifRoom(
      linear.flatMap((j, i) => linear.slice(0, i).map((k): [number, number] => [j, k])),
      1,
    ),
  };
}

function covariateTerms({ linear, splines, products }: Expansion, row: Float64Array): number[] {
  return [
    ...linear.map((j) => row[j]),
    ...splines.flatMap(({ column, knots }) => splineTerms(row[column], knots)),
    ...products.map(([j, k]) => row[j] * row[k]),
  ];
}

export function respondWithinLevels(model: WithinLevels, { x, level, doses }: Query): Matrix {
  const { expansion, ofCovariates, ofLevels, link = 'identity' } = model;
  const curve = model.curves[level];
  const { basis, coefficients, jump } = curve;
  const responses = new Matrix(doses.rows, doses.columns);
  for (let row = 0; row < x.rows; row++) {
    const own = x.row(row);
    const baseline = dot(own, ofLevels) + dot(covariateTerms(expansion, own), ofCovariates);
    const ofRow = [curve, ...(jump ? [jump] : [])].map(
      ({ slopes, slopesOfLevels }) =>
        sumOver(slopes.length, (k) => slopes[k] * own[expansion.modifiers[k]]) +
        (slopesOfLevels ? dot(own, slopesOfLevels) : 0),
    );
    const meanAt = (dose: number): number =>
      links[link].mean(baseline + dot(termsAt(basis, dose), coefficients) + dot(ofRow, varyingTerms(basis, dose)));
    responses.row(row).set(doses.row(row).map(meanAt));
  }
  return responses;
}

const scales: Record<Link, string> = {
  identity: 'a regression on splines. It takes the levels to shift the curve',
  logit: 'a logistic regression on splines. It takes the levels to shift the log odds',
  log: 'a log-linear regression on splines. It takes the levels to multiply the curve',
};

export function fitWithinLevels(
  sample: DoseSample,
  category: Category,
): CurveFit & { model: { within: WithinLevels } } {
  const { rows, levels } = sample;
  const x = sample.covariates.matrix;
  const name = writeName(category.label);
  const expansion = expansionFor(sample, category);
  const expanded = Array.from({ length: rows }, (_, row) => covariateTerms(expansion, x.row(row)));
  const others = expanded[0].map((_, j) => tabulate(rows, (row) => expanded[row][j]));
  const modifiers = expansion.modifiers.map((j) => x.column(j));
  const fit = chooseRegression(sample, category, modifiers, others);
  if (!fit)
    throw new InputError(
      'positivity-separation',
      `Treatments and doses vary too little within the levels of ${name} to be compared there. Merge its levels.`,
    );
  const { link, bases, starts, residuals, leverages } = fit;
  const blockOf = (block: number): Float64Array =>
    fit.regression.coefficients.slice(starts[block], starts.at(block + 1));
  const within: WithinLevels = {
    expansion,
    link,
    curves: bases.map((basis, code) => {
      const [count, traits] = [fit.modifiers[code].length, fit.modifiers[code].slice(modifiers.length)];
      const [slope, ...jump] = varyingTerms(basis, 0).map((_, term): Variation => {
        const slopes = blockOf(levels.length + code).subarray(term * count);
        const ofRows = tabulate(rows, (row) =>
          sumOver(traits.length, (k) => traits[k][row] * slopes[modifiers.length + k]),
        );
        return {
          slopes: slopes.slice(0, modifiers.length),
          ...(traits.length > 0 && { slopesOfLevels: onIndicators(x, category, meansByLevel(ofRows, category)) }),
        };
      });
      return { basis, coefficients: blockOf(code), ...slope, jump: jump.at(0) };
    }),
    ofCovariates: blockOf(2 * levels.length),
    ofLevels: onIndicators(x, category, fit.effects),
  };

  const { meanOf, influenceOf } = averageCurveOf(fit, category);
  const inference = new CurveInference(sample, () => fit.hat);
  const errors = residuals.map((own, row) => own / Math.max(1 - leverages[row], 0.05));
  const shape = within.curves.some(({ slopesOfLevels }) => slopesOfLevels)
    ? '. Their slopes differ too, so each level counts by its rows, and not by the spread of its doses'
    : ' and to change nothing else';
  const isWrong = sample.outcomeType === 'binary' && link === 'identity' && strainsAddition(fit, sample, category);
  return {
    estimate: (combination) => inference.estimate(combination, influenceOf),
    meanOf,
    model: { within },
    metrics: { factualError: Math.sqrt(dot(errors, errors) / rows) },
    notes: [`${name} has too many levels to learn, so doses are compared within each, by ${scales[link]}${shape}.`],
    unreliable: isWrong
      ? [
          `It takes each level of ${name} to add to the risk, but many fitted risks are outside 0 to 1. That biases the curve, as levels with other risks get other doses. The levels have too few rows or events for a logistic model. Merge levels that are alike.`,
        ]
      : [],
  };
}

/** The indicators are centred, and the first level has none. */
function onIndicators(x: Matrix, { of, columns }: Category, effects: Float64Array): Float64Array {
  const coefficients = new Float64Array(x.columns);
  const first = of.reduce((a, b) => Math.min(a, b));
  coefficients[0] = sumOver(x.rows, (row) => effects[of[row]]) / x.rows;
  for (const j of columns) coefficients[j] = effects[of[x.column(j).findIndex((value) => value > 0)]] - effects[first];
  return coefficients;
}
