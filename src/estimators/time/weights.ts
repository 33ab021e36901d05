// Stabilised weights for the steps that follow a row (Robins, Hernán and Brumback, 2000).
import {
  depthOf,
  encoded,
  isVarying,
  lackOfDose,
  Paths,
  stretchGoesOn,
  type Panel,
  type PanelColumn,
} from '../../data/panel.js';
import { indicesWhere, isConstant, pick, tabulate } from '../../stats/vector.js';
import type { TimeSample } from './forecasts.js';
import { densityOf, discreteValuesOf, regress, regressColumn } from './regressions.js';

type Summary = Pick<PanelColumn, 'causes' | 'hasMemory'>;

/** All that is known before a step that any later value reads. */
export function summaryOf({ columns }: Panel): Summary {
  const used = columns.filter(({ role, affectsOutcome }) => role === 'treatment' || affectsOutcome);
  const reach = columns.map((_, place) =>
    Math.max(-1, ...used.flatMap(({ causes }) => causes.flatMap(({ column, lag }) => (column === place ? lag : [])))),
  );
  const causes = columns.flatMap((own, column) =>
    isVarying(own)
      ? Array.from({ length: Math.max(reach[column], 0) }, (_, i) => ({ column, lag: i + 1 }))
      : reach[column] >= 0
        ? { column, lag: 0 }
        : [],
  );
  return { causes, hasMemory: used.some(({ hasMemory }) => hasMemory) };
}

function probabilitiesOfPassing(passes: Float64Array, inputs: Float64Array[], isLinear: boolean): Float64Array {
  const ones = passes.map(() => 1);
  return passes.length === 0 || isConstant(passes)
    ? ones
    : densityOf(regress(inputs, passes, [0, 1], isLinear).regression, inputs, ones);
}

/** For an outcome being recorded in these rows: its chance given the `inputs` of its regression, over that given its causes too. */
export function recordingWeights(
  panel: Panel,
  column: number,
  rows: Int32Array,
  inputs: Float64Array[],
  isLinear: boolean,
): Float64Array {
  const isSeen = tabulate(rows.length, (i) => Number(!Number.isNaN(panel.values[column][rows[i]])));
  const causes = Paths.onto(panel, rows).inputsFor(panel.columns[column]);
  const full = probabilitiesOfPassing(isSeen, [...causes, ...inputs], isLinear);
  return probabilitiesOfPassing(isSeen, inputs, true).map((plain, i) => plain / full[i]);
}

/** The stretches of one length that the data hold: where each starts, its weight, and the treatments in it. */
export interface Windows {
  origins: Int32Array;
  weights: Float64Array;
  treatments: Float64Array[];
}

/** Windows of one step, then of two, and so on. A numerator is the same chance given only the summary and the plan so far. */
export function* windowsOf(
  { panel, leaves }: TimeSample,
  summary: Summary,
  isLinear: boolean,
): Generator<Windows, void> {
  const probabilities = panel.treatments.map((column) => {
    const { regression, rows, inputs } = regressColumn(panel, column, isLinear);
    const all = new Float64Array(panel.rows).fill(NaN);
    densityOf(regression, inputs, pick(panel.values[column], rows)).forEach(
      (probability, i) => (all[rows[i]] = probability),
    );
    return all;
  });
  const depth = Math.max(
    depthOf(summary) - 1,
    ...panel.treatments.map((column) => depthOf(panel.columns[column]) - 1),
    0,
  );
  const isAtRisk = (row: number): boolean => leaves[row] === 1 || stretchGoesOn(panel, row);
  let origins = indicesWhere(panel.rows, (row) => panel.position[row] >= depth && isAtRisk(row));
  let weights: Float64Array = new Float64Array(origins.length).fill(1);
  const summarised = (rows: Int32Array): Float64Array[] => new Paths(panel, rows).inputsFor(summary);
  const staying = (rows: Int32Array, inputs: Float64Array[], linear: boolean): Float64Array =>
    probabilitiesOfPassing(
      tabulate(rows.length, (i) => 1 - leaves[rows[i]]),
      inputs,
      linear,
    );
  // Whatever the last row holds may be why a unit leaves, even if it causes nothing else.
  const latest = panel.columns.flatMap((own, column) =>
    summary.causes.some((cause) => cause.column === column && cause.lag <= 1) || panel.values[column].includes(NaN)
      ? []
      : encoded(own, pick(panel.values[column], origins)),
  );
  const stays = new Float64Array(panel.rows);
  staying(origins, [...summarised(origins), ...latest], isLinear).forEach(
    (probability, i) => (stays[origins[i]] = probability),
  );
  const keep = (passes: (row: number) => boolean): void => {
    const kept = indicesWhere(origins.length, (i) => passes(origins[i]));
    [origins, weights] = [Int32Array.from(kept, (i) => origins[i]), pick(weights, kept)];
  };
  const treatmentsIn = (steps: number): Float64Array[] =>
    Array.from({ length: steps }, (_, step) =>
      panel.treatments.flatMap((column) =>
        encoded(
          panel.columns[column],
          tabulate(origins.length, (i) => panel.values[column][origins[i] + step + 1]),
        ),
      ),
    ).flat();

  for (let step = 1; ; step++) {
    keep((row) => isAtRisk(row + step - 1));
    // Leaving at once says nothing of the future beyond the summary, which the outcome's model holds.
    if (step > 1) {
      const last = origins.map((row) => row + step - 1);
      const plain = staying(last, [...summarised(origins), ...treatmentsIn(step - 1)], true);
      weights = weights.map((weight, i) => (weight * plain[i]) / stays[last[i]]);
    }
    keep((row) => stretchGoesOn(panel, row, step));
    if (origins.length < 2) return;
    const inputs = [...summarised(origins), ...treatmentsIn(step - 1)];
    for (const column of panel.treatments.toSorted((a, b) => a - b)) {
      const observed = tabulate(origins.length, (i) => panel.values[column][origins[i] + step]);
      const lacksDose = lackOfDose(panel, column, (other) => panel.values[other]);
      const dosed = indicesWhere(origins.length, (i) => !lacksDose(origins[i] + step));
      const [given, values] = [inputs.map((own) => pick(own, dosed)), pick(observed, dosed)];
      const plain = densityOf(
        regress(given, values, discreteValuesOf(panel.columns[column], values), true).regression,
        given,
        values,
      );
      const own = probabilities[panel.treatments.indexOf(column)];
      weights = weights.slice();
      dosed.forEach((i, k) => (weights[i] *= plain[k] / own[origins[i] + step]));
      inputs.push(...encoded(panel.columns[column], observed));
    }
    yield { origins, weights, treatments: treatmentsIn(step) };
  }
}
