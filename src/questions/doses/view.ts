import { rounded } from '../../wording/phrases.js';
import { outcomeIn, termIn, treatmentIn } from '../common/labels.js';
import { estimatesPlot } from '../common/plots.js';
import { headingsFor, indented, rowWriter, titleRow } from '../common/table.js';
import { amongOf, describeContrast, describeEffect, headingOfAverage, nameOf } from '../common/wording.js';
import type { Quantity, QuestionView } from '../view-contract.js';
import { averageFigures, rowFigures } from './plots.js';
import type { CurvePoint, CurveResult, DosesResult } from './result.js';
import { bySlope, describeDoses, nameOfEffect, poolsSlopes } from './wording.js';

/** A long curve is shown by about five of each treatment's doses. */
function pointsToShow(curve: CurvePoint[]): CurvePoint[] {
  return curve.filter((point) => {
    const own = curve.filter(({ treatment }) => treatment === point.treatment);
    return own.length <= 12 || own.indexOf(point) % Math.ceil(own.length / 6) === 2;
  });
}

function describePoint({ treatment, dose, supported }: CurvePoint): string {
  return `${treatment === null ? 'mean' : String(treatment)}${dose === null ? '' : ` at ${rounded(dose, 3)}`}${supported ? '' : ' (unsupported)'}`;
}

const isCurve = (result: DosesResult): result is CurveResult => 'curve' in result;
const curveOf = (result: DosesResult): CurvePoint[] => (isCurve(result) ? result.curve : []);

export const dosesView: QuestionView<DosesResult> = {
  owns: (result) =>
    !result.contrast ||
    (!result.arms && ['curve', 'coefficients', 'doseEffects', 'shapes'].some((own) => own in result)),
  heading: (result) =>
    isCurve(result)
      ? `Dose-response curve of ${treatmentIn(result)} on ${outcomeIn(result)}${amongOf(result)}`
      : headingOfAverage(result),
  sentence: (result) => describeDoses(result) ?? describeEffect(result),
  table(results) {
    const [effectRow, pointRow] = [results, results.flatMap(curveOf)].map(rowWriter);
    const rows = results.flatMap((result) => [
      poolsSlopes(result)
        ? titleRow(nameOf(result))
        : effectRow(isCurve(result) ? `${nameOf(result)}: ${describeContrast(result)}` : nameOf(result), result),
      ...(result.doseEffects ?? []).map((own) => rowWriter([own])(indented(nameOfEffect(own)), own)),
      ...pointsToShow(curveOf(result)).map((point) => pointRow(indented(describePoint(point)), point)),
      ...(result.coefficients ?? []).map((own) =>
        rowWriter([own])(indented(`coefficient of ${termIn(result, own.name)}`), own),
      ),
    ]);
    return [headingsFor(isCurve(results[0]) ? 'Estimate' : 'Effect'), ...rows];
  },
  quantities: (result) => [
    ...(poolsSlopes(result) ? [] : [[result.estimand, result] satisfies Quantity]),
    ...(result.doseEffects ?? []).map((own): Quantity => [nameOfEffect(own), own]),
    ...curveOf(result).map((own): Quantity => [
      [own.treatment ?? 'mean', own.dose].filter((part) => part !== null).join(' at '),
      own,
    ]),
    ...(result.coefficients ?? []).map((own): Quantity => [`coefficient of ${own.name}`, own]),
  ],
  figures: (canvas, results) =>
    results.every(isCurve)
      ? results.flatMap((result) => averageFigures(canvas, result))
      : [estimatesPlot(canvas, results.flatMap(bySlope), poolsSlopes(results[0]) ? undefined : results[0].truth)],
  furtherFigures: (canvas, results) => results.filter(isCurve).flatMap((result) => rowFigures(canvas, result)),
  isOneNumber: (result) => !isCurve(result) && !poolsSlopes(result),
  answers: bySlope,
};
