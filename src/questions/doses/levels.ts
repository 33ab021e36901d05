import { fail } from '../../cohort/faults.js';
import type { DoseLevel } from '../../data/sample.js';
import { withLevels, type Series } from '../../data/series.js';
import type { Estimate } from '../../model/model.js';
import { writeLiteral, writeName } from '../../model/names.js';
import { indicesWhere, isConstant, pick } from '../../stats/vector.js';
import { counted } from '../../wording/phrases.js';

export interface Doses {
  /** For each row: its level of the treatment, or NaN if that or its dose is missing. */
  level: Float64Array;
  /** 0 at a level that has no dose. */
  dose: Float64Array;
  levels: Omit<DoseLevel, 'range'>[];
}

const fewestRows = 10;
const mostDiscreteDoses = 30;

/** `series` is the dose, after the treatment that it is the dose of if there is one. */
export function dosesOf(estimate: Estimate, series: Series[]): Doses {
  const dose = series[series.length - 1];
  if (dose.levels) {
    const message = `${writeName(dose.label)} has levels in the data, but a dose is a number that varies. Ask for ate, or declare it with dose.`;
    fail({ code: 'type-mismatch', message, span: estimate.treatments[series.length - 1].span });
  }
  const treatment = series.length > 1 ? withLevels(series[0]) : undefined;
  const codes = treatment?.values ?? new Float64Array(dose.values.length);
  const levels = (treatment?.levels ?? [null]).map((label, code) => ({
    label,
    hasDose: codes.some((own, row) => own === code && !Number.isNaN(dose.values[row])),
  }));
  const filled = dose.values.map((value, row) => (Number.isNaN(codes[row]) || levels[codes[row]].hasDose ? value : 0));
  return { level: codes.map((code, row) => (Number.isNaN(filled[row]) ? NaN : code)), dose: filled, levels };
}

/** The levels that these rows have, each with the range of its doses. A level whose dose never varies has none. */
export function doseLevelsIn(
  estimate: Estimate,
  doses: Doses,
  rows: Int32Array,
): { level: Float64Array; dose: Float64Array; levels: DoseLevel[] } {
  const [codes, dose] = [pick(doses.level, rows), pick(doses.dose, rows)];
  const present = [...new Set(codes)].sort((a, b) => a - b);
  const [treatment] = estimate.treatments;
  const levels = present.map((code): DoseLevel => {
    const own = pick(
      dose,
      indicesWhere(rows.length, (row) => codes[row] === code),
    ).sort();
    const { label, hasDose } = doses.levels[code];
    if (own.length < fewestRows) {
      const of = label === null ? '' : ` with ${writeName(treatment.value)} = ${writeLiteral(label)}`;
      fail({
        code: 'positivity-separation',
        message: `A dose needs at least ${fewestRows} rows, and the data have ${counted(own.length, 'row')}${of}.`,
        span: treatment.span,
      });
    }
    const values = [...new Set(own)];
    const isDiscrete = values.length <= Math.min(mostDiscreteDoses, own.length / 3);
    return {
      label,
      hasDose: hasDose && !isConstant(own),
      range: [own[0], own[own.length - 1]],
      ...(isDiscrete && { values }),
    };
  });
  if (!levels.some(({ hasDose }) => hasDose)) {
    const { value, span } = estimate.treatments[estimate.treatments.length - 1];
    fail({
      code: 'positivity-separation',
      message: `${writeName(value)} does not vary in these ${counted(rows.length, 'row')}, so there are no doses to compare.`,
      span,
    });
  }
  return { level: codes.map((code) => present.indexOf(code)), dose, levels };
}
