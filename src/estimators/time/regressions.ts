// The distribution of one column at a step, given its inputs.
import { depthOf, lackOfDose, Paths, type Panel, type PanelColumn } from '../../data/panel.js';
import { fewValuesOf } from '../../data/system.js';
import { InputError } from '../../model/finding.js';
import { writeName } from '../../model/names.js';
import { Glm } from '../../stats/glm.js';
import { weakPenalty } from '../../stats/learners/learn.js';
import type { Matrix } from '../../stats/matrix.js';
import { designFor, straightBasis, type ProductBasis } from '../../stats/products.js';
import { quantileOf } from '../../stats/quantiles.js';
import { sigmoid } from '../../stats/sigmoid.js';
import { indicesWhere, mean, pick, tabulate, variance } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';
import { chooseBends, withBends, type Bend } from './bends.js';
import { fitSpread, spreadsAt, type Spread } from './spreads.js';

/**
 * It is part of the stored format. A number is a line plus one of its residuals, times any spread, which has the second coefficients. A discrete column is a chain of logistic
 * choices: whether it has each value, given that it has none before.
 */
export type Regression = { basis: ProductBasis; bends?: Bend[]; coefficients: Float64Array[] } & (
  { values: number[] } | { residuals: Float64Array; spread?: Spread }
);

export interface Fitted {
  regression: Regression;
  glms: Glm[];
}

const mostValues = 8;
const residualQuantiles = 512;

function designOf({ basis, bends }: Pick<Regression, 'basis' | 'bends'>, inputs: Float64Array[], rows: number): Matrix {
  return designFor(basis, withBends(inputs, bends), rows);
}

export function discreteValuesOf({ levels }: Pick<PanelColumn, 'levels'>, values: Float64Array): number[] | undefined {
  return fewValuesOf({ values }, levels?.length ?? mostValues);
}

export function regress(
  inputs: Float64Array[],
  observed: Float64Array,
  values: number[] | undefined,
  isLinear: boolean,
): Fitted {
  const first = values ? observed.map((value) => Number(value === values[0])) : observed;
  const terms = isLinear
    ? { basis: straightBasis(inputs) }
    : chooseBends(inputs, first, values ? 'logistic' : 'linear');
  const design = designOf(terms, inputs, observed.length);
  if (values) {
    const glms = values.slice(0, -1).map(
      (value) =>
        new Glm(
          design,
          observed.map((own) => Number(own === value)),
          'logistic',
          { include: observed.map((own) => Number(own >= value)), penalty: weakPenalty },
        ),
    );
    return { glms, regression: { ...terms, values, coefficients: glms.map(({ coefficients }) => coefficients) } };
  }
  const glm = new Glm(design, observed, 'linear');
  const residuals = centredQuantiles(observed.map((value, row) => value - glm.fitted[row]));
  return {
    glms: [glm],
    regression: { ...terms, coefficients: [glm.coefficients], residuals },
  };
}

function centredQuantiles(residuals: Float64Array): Float64Array {
  const sorted = residuals.toSorted();
  const quantiles = tabulate(residualQuantiles, (i) => quantileOf(sorted, (i + 0.5) / residualQuantiles));
  const centre = mean(quantiles);
  return quantiles.map((value) => value - centre);
}

/** The same fit with a model of its noise's spread, if that changes with the inputs. */
export function withSpread<Own extends Fitted & { inputs: Float64Array[] }>(fitted: Own, observed: Float64Array): Own {
  const { regression, glms, inputs } = fitted;
  if ('values' in regression) return fitted;
  const residuals = observed.map((value, row) => value - glms[0].fitted[row]);
  const found = variance(residuals) > 1e-9 * variance(observed) ? fitSpread(inputs, residuals) : undefined;
  if (!found) return fitted;
  const { spread, glm } = found;
  const spreads = spreadsAt(spread, glm.coefficients, inputs, observed.length);
  return {
    ...fitted,
    glms: [glms[0], glm],
    regression: {
      ...regression,
      spread,
      coefficients: [glms[0].coefficients, glm.coefficients],
      residuals: centredQuantiles(residuals.map((own, row) => own / spreads[row])),
    },
  };
}

/** The rows in which a column is known, and so are all its causes. */
export function rowsToModel(panel: Panel, column: number): Int32Array {
  const own = panel.columns[column];
  const depth = depthOf(own);
  const lacksDose = lackOfDose(panel, column, (other) => panel.values[other]);
  const rows = indicesWhere(
    panel.rows,
    (row) => panel.position[row] >= depth && !lacksDose(row) && !Number.isNaN(panel.values[column][row]),
  );
  if (rows.length >= 2 * own.causes.length + 10) return rows;
  throw new InputError(
    'estimator-mismatch',
    `${writeName(own.label)} is modelled from ${counted(own.causes.length, 'earlier value')}, but only ${counted(rows.length, 'row')} ${depth > 0 ? `follow ${counted(depth, 'complete step')}` : 'have it'}.`,
  );
}

/** Whether a number with few values may go on to others, as a tally does: it is a line in its inputs, or its range grows. */
function isOpenEnded(inputs: Float64Array[], observed: Float64Array, positions: Int32Array): boolean {
  const middle = positions.reduce((a, b) => Math.max(a, b)) / 2;
  const early = new Set(observed.filter((_, i) => positions[i] <= Math.max(middle, 1)));
  const [low, high] = [Math.min(...early), Math.max(...early)];
  if (early.size > 0 && observed.some((value) => value < low || value > high)) return true;
  const { fitted } = regress(inputs, observed, undefined, true).glms[0];
  return variance(observed.map((value, i) => value - fitted[i])) < 1e-6 * variance(observed);
}

/** One model for all steps. */
export function regressColumn(
  panel: Panel,
  column: number,
  isLinear: boolean,
  rows = rowsToModel(panel, column),
): Fitted & { rows: Int32Array; inputs: Float64Array[] } {
  const own = panel.columns[column];
  const [inputs, observed] = [Paths.onto(panel, rows).inputsFor(own), pick(panel.values[column], rows)];
  const few = discreteValuesOf(own, observed);
  const isTally =
    few &&
    few.length > 2 &&
    !own.levels &&
    own.role !== 'treatment' &&
    isOpenEnded(
      inputs,
      observed,
      rows.map((row) => panel.position[row]),
    );
  return { ...regress(inputs, observed, isTally ? undefined : few, isLinear), rows, inputs };
}

/** The probability of each value in each row. */
export function probabilitiesOf(regression: Regression, inputs: Float64Array[], rows: number): Float64Array[] {
  const design = designOf(regression, inputs, rows);
  const left = new Float64Array(rows).fill(1);
  const probabilities = regression.coefficients.map((own) =>
    design.times(own).map((score, row) => {
      const probability = left[row] * sigmoid(score);
      left[row] -= probability;
      return probability;
    }),
  );
  return [...probabilities, left];
}

/** Each row's mean, and the value that it has at its uniform draw. */
export function drawFrom(
  regression: Regression,
  inputs: Float64Array[],
  uniforms: Float64Array,
): Record<'means' | 'draws', Float64Array> {
  const { length } = uniforms;
  if ('residuals' in regression) {
    const means = designOf(regression, inputs, length).times(regression.coefficients[0]);
    const spreads = regression.spread && spreadsAt(regression.spread, regression.coefficients[1], inputs, length);
    return {
      means,
      draws: means.map(
        (own, row) =>
          own + (spreads?.[row] ?? 1) * regression.residuals[Math.floor(uniforms[row] * regression.residuals.length)],
      ),
    };
  }
  const [means, draws, left] = [new Float64Array(length), new Float64Array(length), uniforms.slice()];
  probabilitiesOf(regression, inputs, length).forEach((probabilities, k) => {
    for (let row = 0; row < length; row++) {
      means[row] += probabilities[row] * regression.values[k];
      if (left[row] > 0) draws[row] = regression.values[k];
      left[row] -= probabilities[row];
    }
  });
  return { means, draws };
}

/** The probability of each observed value or, for a number, its normal density. */
export function densityOf(regression: Regression, inputs: Float64Array[], observed: Float64Array): Float64Array {
  if ('values' in regression) {
    const probabilities = probabilitiesOf(regression, inputs, observed.length);
    return observed.map((value, row) => probabilities[regression.values.indexOf(value)]?.[row] ?? 0);
  }
  const means = designOf(regression, inputs, observed.length).times(regression.coefficients[0]);
  const spread = variance(regression.residuals);
  return observed.map((value, row) => Math.exp(-((value - means[row]) ** 2) / 2 / spread) / Math.sqrt(spread));
}
