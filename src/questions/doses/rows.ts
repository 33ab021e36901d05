// What a curve's result says of single rows: some of their curves, and the best dose of each.
import Papa from 'papaparse';
import { rowsOfLevel } from '../../estimators/doses/curves.js';
import { profileOfLevel } from '../../estimators/doses/profile.js';
import type { Estimate } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import { Matrix } from '../../stats/matrix.js';
import { quantileOf } from '../../stats/quantiles.js';
import { pick } from '../../stats/vector.js';
import { whole } from '../../wording/phrases.js';
import { atGrids, indexOfBest, meanResponses, type Responder } from './best.js';
import type { DoseCohort } from './cohort.js';
import type { DoseView } from './result.js';
import type { Dosing } from './stored.js';
import { isSupported } from './targets.js';
import { mostUnits, type CurveTruth } from './truth.js';

const most = { rowCurves: 12, rug: 150 };

interface RowCurves {
  views: Omit<DoseView, 'band'>[];
  dosing: Dosing;
  errors?: Record<string, number>;
  notes: string[];
  tables: Record<string, string>;
}

export function rugOf(doses: Float64Array): number[] {
  const sorted = doses.toSorted();
  return Array.from({ length: most.rug }, (_, i) => quantileOf(sorted, i / (most.rug - 1)));
}

/** `responders` answer for the rows that are `shown`. */
export async function curvesOfRows(
  estimate: Estimate,
  cohort: DoseCohort,
  bands: Float64Array[],
  shown: Int32Array,
  responders: Responder[],
  truth?: CurveTruth,
): Promise<RowCurves> {
  const { sample, support = [] } = cohort;
  const prefer = estimate.prefer?.value ?? 'higher';
  const bounds = cohort.bounds.map((end) => (Number.isFinite(end) ? end : null)) as Dosing['bounds'];
  const curves = await meanResponses(responders, atGrids(bands), bounds);
  const cells = bands
    .flatMap((doses, level) => Array.from(doses, (dose, column) => ({ level, dose, column })))
    .filter((point) => isSupported(sample, support, point));
  const predicted = new Matrix(shown.length, cells.length);
  cells.forEach(({ level, column }, j) => predicted.setColumn(j, curves[level].column(column)));
  const best = cells.length > 0 ? Array.from(shown, (_row, i) => indexOfBest(predicted.row(i), prefer)) : [];
  const views = sample.levels.map(({ label, hasDose }, level): Omit<DoseView, 'band'> => {
    const shares = cells.flatMap((cell, j) =>
      cell.level === level ? { dose: cell.dose, share: best.filter((own) => own === j).length / shown.length } : [],
    );
    return {
      treatment: label,
      ...(profileOfLevel(sample, level).floor && { hasFloor: true }),
      rug: hasDose ? rugOf(pick(sample.dose, rowsOfLevel(sample, level))) : [],
      unsupported: support.find(({ treatment }) => treatment === label)?.unsupported ?? [],
      rowCurves: Array.from(shown.subarray(0, most.rowCurves), (row, i) => ({
        row: cohort.rows[row] + 1,
        values: [...curves[level].row(i)],
      })),
      best: {
        share: shares.reduce((total, { share }) => total + share, 0),
        doses: hasDose ? shares.filter(({ share }) => share > 0) : [],
      },
    };
  });
  const units = shown.subarray(0, mostUnits);
  const errors = cells.length > 0 ? truth?.errors(units, cells, predicted, prefer) : undefined;
  const table = best
    .map((j, i) => ({
      row: cohort.rows[shown[i]] + 1,
      ...sample.levels[cells[j].level],
      dose: cells[j].dose,
      outcome: predicted.row(i)[j],
    }))
    .sort((a, b) => a.row - b.row)
    .map(({ row, label, hasDose, dose, outcome }) => ({
      row,
      ...(label !== null && { best_treatment: label }),
      best_dose: hasDose ? dose : null,
      best_prediction: outcome,
    }));
  const notes = [
    ...(cells.length === 0 ? ['No dose has support in enough rows, so none is named the best.'] : []),
    ...(cells.length > 0 && !estimate.prefer
      ? [
          `The best dose is taken to be that with the highest ${writeName(estimate.outcome.value)}. If not, write: prefer lower`,
        ]
      : []),
    ...(shown.length < sample.rows
      ? [`Best doses are those of ${whole(shown.length)} rows chosen at random. predict gives them for all.`]
      : []),
  ];
  return {
    views,
    dosing: { levels: sample.levels, choices: cells.map(({ level, dose }) => ({ level, dose })), prefer, bounds },
    errors,
    notes,
    tables: table.length > 0 ? { 'best.csv': `${Papa.unparse(table, { newline: '\n', escapeFormulae: true })}\n` } : {},
  };
}
