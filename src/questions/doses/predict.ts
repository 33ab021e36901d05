import { UnknownColumn } from '../../data/bindings.js';
import { readCoded } from '../../data/encoder.js';
import type { FileTable } from '../../data/file-table.js';
import type { Series } from '../../data/series.js';
import { loadAs, type Descriptor } from '../../estimators/descriptor.js';
import { messageOf } from '../../model/finding.js';
import { Matrix } from '../../stats/matrix.js';
import { indicesWhere } from '../../stats/vector.js';
import type { RunContext } from '../../tasks/context.js';
import { counted } from '../../wording/phrases.js';
import { answerEachRow, readInputs, type Block, type RowAnswer } from '../common/new-rows.js';
import type { NewRows, Predicted, StoredModels } from '../kind-contract.js';
import { alongAverageCurve } from './adapter.js';
import { atGrids, gridsOf, indexOfBest, meanResponses, type Responder } from './best.js';
import type { DosesKept, Dosing } from './stored.js';

type Exposure = { level: number; dose: number } | undefined;

export async function predict(
  fitted: StoredModels & DosesKept,
  { descriptor, table }: NewRows,
  context: RunContext,
): Promise<Predicted> {
  const { dosing } = fitted;
  const [series, exposure] = [await readInputs(fitted, table), await exposureOf(fitted, table)];
  const names = ['prediction', ...(dosing.levels.length > 1 ? ['best_treatment'] : []), 'best_dose', 'best_prediction'];
  const { columns, warnings } = await answerEachRow(fitted, table, series, names, ({ rows, designs }) =>
    alongCurves(descriptor, designs, dosing, Array.from(rows, exposure.at), context),
  );
  return { columns, warnings: [...warnings, ...exposure.warnings] };
}

async function alongCurves(
  estimator: Descriptor,
  designs: Block['designs'],
  dosing: Dosing,
  exposures: Exposure[],
  context: RunContext,
): Promise<RowAnswer[]> {
  const respond = estimator.kind === 'interventions' ? alongAverageCurve : (await loadAs('doses', estimator)).respond;
  const { levels, choices, prefer, bounds } = dosing;
  const responders = designs.map(({ model, x }): Responder => ({
    x,
    respond: (queries) => respond(model, queries, context),
  }));
  const byLevel = levels.map((_, code) => indicesWhere(exposures.length, (row) => exposures[row]?.level === code));
  const own = await meanResponses(
    responders,
    (x) =>
      byLevel.map((rows, level) => ({
        x: x.pickRows(rows),
        level,
        doses: new Matrix(
          rows.length,
          1,
          Float64Array.from(rows, (row) => exposures[row]?.dose ?? 0),
        ),
      })),
    bounds,
  );
  const curves = await meanResponses(responders, atGrids(gridsOf(dosing)), bounds);
  const answers = exposures.map((_, row): RowAnswer => {
    if (choices.length === 0) return {};
    const outcomes = curves.flatMap((curve) => [...curve.row(row)]);
    const best = indexOfBest(outcomes, prefer);
    const { label, hasDose } = levels[choices[best].level];
    return { best_treatment: label, best_dose: hasDose ? choices[best].dose : null, best_prediction: outcomes[best] };
  });
  byLevel.forEach((rows, level) => rows.forEach((row, i) => (answers[row].prediction = own[level].values[i])));
  return answers;
}

/** Each row's own treatment and dose, where the file gives them. */
async function exposureOf(
  { dosing, exposure: codings }: DosesKept,
  table: FileTable,
): Promise<{ at: (row: number) => Exposure; warnings: string[] }> {
  let series: Series[];
  try {
    series = await readCoded(table, codings);
  } catch (error) {
    if (!(error instanceof UnknownColumn)) throw error;
    return { at: () => undefined, warnings: [`Only the best doses are given. ${messageOf(error)}`] };
  }
  const at = (row: number): Exposure => {
    const level = series.length > 1 ? series[0].values[row] : 0;
    if (Number.isNaN(level)) return undefined;
    const { hasDose, range } = dosing.levels[level];
    const dose = hasDose ? series[series.length - 1].values[row] : range[0];
    return Number.isNaN(dose) ? undefined : { level, dose };
  };
  const all = Array.from({ length: table.rows }, (_, row) => at(row));
  const lacking = all.filter((own) => !own).length;
  const outside = all.filter(
    (own) => own && (own.dose < dosing.levels[own.level].range[0] || own.dose > dosing.levels[own.level].range[1]),
  ).length;
  return {
    at,
    warnings: [
      ...(lacking > 0 ? [`There is no prediction for ${counted(lacking, 'row')} without a treatment or dose.`] : []),
      ...(outside > 0 ? [`The dose is outside the range that the run saw in ${counted(outside, 'row')}.`] : []),
    ],
  };
}
