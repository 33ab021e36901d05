// One estimator on doses: over every imputation, at every target, and for single rows.
import Papa from 'papaparse';
import type { Descriptor } from '../../estimators/descriptor.js';
import { rowsOfLevel, type Combination, type CurveFit } from '../../estimators/dose/curves.js';
import { InputError } from '../../model/finding.js';
import type { Estimate } from '../../model/model.js';
import { writeName } from '../../model/names.js';
import type { CurvePoint, DoseView, Fit } from '../../model/result.js';
import { whole } from '../../model/wording.js';
import { interval95 } from '../../stats/errors.js';
import { Matrix } from '../../stats/matrix.js';
import { quantileOf } from '../../stats/quantiles.js';
import { Random } from '../../stats/random.js';
import { indicesWhere, pick } from '../../stats/vector.js';
import type { DoseCohort } from '../cohort.js';
import { completions, type Fits, type Setting } from '../imputations.js';
import { poolFits } from '../pooling.js';
import { atGrids, indexOfBest, meanResponses } from './best.js';
import { isSupported, targetsOf, type Point } from './targets.js';
import { mostUnits, type CurveTruth } from './truth.js';

const most = { rows: 10_000, rowCurves: 12, rug: 150 };

export async function fitCurves(
  descriptor: Descriptor,
  estimate: Estimate,
  cohort: DoseCohort,
  setting: Setting,
  truth?: CurveTruth,
): Promise<Fits> {
  const estimator = await descriptor.loadForDoses?.();
  if (!estimator) throw new Error(`The unchecked estimator ${descriptor.name} was run.`);
  const { sample, support = [] } = cohort;
  const targets = targetsOf(estimate, sample);
  const shown = new Random(1, 'rows').shuffle(indicesWhere(sample.rows)).subarray(0, most.rows);
  const predicting = { ...setting, checkpoint: () => setting.checkpoint(1, "the rows' curves") };
  const fits: CurveFit[] = [];
  const members: (Fits['models'][number] & Parameters<typeof meanResponses>[0][number])[] = [];
  for await (const { covariates, checkpoint } of completions(cohort, setting)) {
    const fit = await estimator.fit({ ...sample, covariates }, { ...setting, checkpoint });
    fits.push(fit);
    members.push({
      features: covariates.features,
      model: fit.model,
      x: covariates.matrix.pickRows(shown),
      respond: (queries) => estimator.respond(fit.model as never, queries, predicting),
    });
  }

  const pool = (of: (fit: CurveFit) => Fit): Fit =>
    poolFits(fits.map(of), sample.clusters ? sample.clusters.count - 1 : Infinity);
  const possible = (mean: number): number => (sample.outcomeType === 'binary' ? Math.min(Math.max(mean, 0), 1) : mean);
  const pointAt = (point: Point, withTruth = false): CurvePoint => {
    const combination: Combination = [{ ...point, weight: 1 }];
    const { value, se, freedom } = pool((fit) => fit.estimate(combination));
    if (!Number.isFinite(value + (se ?? 0)))
      throw new InputError('run-failed', `its curve has no finite value at the dose ${point.dose}.`);
    const { label, hasDose } = sample.levels[point.level];
    const known = withTruth ? truth?.average(combination) : undefined;
    return {
      treatment: label,
      dose: hasDose ? point.dose : null,
      value: possible(value),
      se,
      interval: se === null ? null : (interval95(value, se, freedom).map(possible) as [number, number]),
      supported: isSupported(sample, support, point),
      ...(known && { truth: known.value }),
    };
  };
  const { coefficients, warnings, ...details }: Partial<CurveFit> = fits[0];
  delete details.estimate;
  delete details.model;
  const effect = pool((fit) => fit.estimate(targets.effect));
  const doseName = writeName(estimate.treatments[estimate.treatments.length - 1].value);
  const ownTruth = truth?.average(targets.effect);
  const common = {
    ...(targets.contrast && { contrast: targets.contrast }),
    ...(ownTruth && { truth: ownTruth.value, truthError: ownTruth.error }),
    ...(coefficients && {
      coefficients: coefficients.map(({ name }, j) => ({
        name: name.replace('$', () => doseName),
        ...valueAndError(pool((fit) => fit.coefficients?.[j] ?? effect)),
      })),
    }),
  };
  const fit = { ...details, ...effect, notes: [...targets.notes, ...(details.notes ?? []), ...(effect.notes ?? [])] };
  if (estimate.estimand.value !== 'curve') return { fit, warnings, fields: common, models: [] };

  const prefer = estimate.prefer?.value ?? 'higher';
  const curves = await meanResponses(members, atGrids(targets.bands));
  const cells = targets.bands
    .flatMap((doses, level) => Array.from(doses, (dose, column) => ({ level, dose, column })))
    .filter((point) => isSupported(sample, support, point));
  const predicted = new Matrix(shown.length, cells.length);
  cells.forEach(({ level, column }, j) => predicted.setColumn(j, curves[level].column(column)));
  const best = cells.length > 0 ? Array.from(shown, (_row, i) => indexOfBest(predicted.row(i), prefer)) : [];
  const doses = sample.levels.map(({ label, hasDose }, level): DoseView => {
    const sorted = pick(sample.dose, rowsOfLevel(sample, level)).sort();
    const shares = cells.flatMap((cell, j) =>
      cell.level === level ? { dose: cell.dose, share: best.filter((own) => own === j).length / shown.length } : [],
    );
    return {
      treatment: label,
      band: Array.from(targets.bands[level], (dose, i) => pointAt({ level, dose }, i % 2 === 0)),
      rug: hasDose ? Array.from({ length: most.rug }, (_q, i) => quantileOf(sorted, i / (most.rug - 1))) : [],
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
    fit: { ...fit, notes: [...fit.notes, ...notes], ...(errors && { metrics: { ...fit.metrics, ...errors } }) },
    warnings,
    fields: { ...common, curve: targets.curve.map((point) => pointAt(point, true)), doses, prefer },
    models: members.map(({ features, model: own }) => ({ features, model: own })),
    dosing: { levels: sample.levels, choices: cells.map(({ level, dose }) => ({ level, dose })), prefer },
    tables: table.length > 0 ? { 'best.csv': `${Papa.unparse(table, { newline: '\n', escapeFormulae: true })}\n` } : {},
  };
}

const valueAndError = ({ value, se }: Fit): Pick<Fit, 'value' | 'se'> => ({ value, se });
