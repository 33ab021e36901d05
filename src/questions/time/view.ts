import { counted } from '../../wording/phrases.js';
import { labelsIn, outcomeIn, treatmentIn } from '../common/labels.js';
import { headingsFor, indented, rowWriter, titleRow, type Shown } from '../common/table.js';
import { amongOf, describeChange, nameOf, openingOf, termsOfSentence } from '../common/wording.js';
import type { Quantity, QuestionView } from '../view-contract.js';
import { trajectoryFigures } from './plots.js';
import type { TimeResult, TrajectoryPoint } from './result.js';

const nameOfPoint = ({ outcome, step, plan }: Omit<TrajectoryPoint, 'followers'>): string =>
  `${outcome} at step ${step}: ${plan}`;

/** Each plan and each difference, at the horizon. The plots and the JSON have every step. */
function pointsAtEnd({ trajectory, differences, labels }: TimeResult): (Shown & { name: string; truth?: number })[] {
  return [...trajectory, ...differences]
    .filter(({ step }) => step === trajectory.at(-1)?.step)
    .map((point) => ({
      ...point,
      name:
        nameOfPoint({ ...point, outcome: outcomeIn({ labels, outcome: point.outcome }) }) +
        ('against' in point ? ` − ${point.against}` : ''),
    }));
}

export const timeView: QuestionView<TimeResult> = {
  owns: (result) => 'trajectory' in result,
  heading: (result) => `Course of ${outcomeIn(result)} under plans for ${treatmentIn(result)}${amongOf(result)}`,
  sentence(result) {
    const { trajectory, contrast, isCumulative, value } = result;
    const first = { ...result, outcome: trajectory[0].outcome };
    const when = ` ${isCumulative ? 'by' : 'at'} step ${trajectory[trajectory.length - 1].step}`;
    if (contrast) {
      const change = `the plan ${String(contrast.treated)} instead of ${String(contrast.control)}`;
      return `${openingOf(result)}, ${describeChange(first, change, when)}`;
    }
    const { subject, show, unit, reach } = termsOfSentence(first);
    return `Under ${trajectory[0].plan}, ${subject} averages ${show(value)}${unit}${when}${reach}.`;
  },
  table(results) {
    const all = results.map(pointsAtEnd);
    const write = rowWriter(all.flat());
    const rows = all[0].flatMap(({ name, truth }, i) => [
      titleRow(name),
      ...results.map((result, r) => write(indented(nameOf(result)), all[r][i])),
      ...(truth === undefined ? [] : [write(indented('by the equations'), { value: truth, se: null }).with(2, '')]),
    ]);
    return [headingsFor('Estimate'), ...rows];
  },
  quantities: (result) => [
    [result.estimand, result],
    ...result.trajectory.map((own): Quantity => [nameOfPoint(own), own]),
    ...result.differences.map((own): Quantity => [`${nameOfPoint(own)} less ${own.against}`, own]),
  ],
  figures: (canvas, results) => results.flatMap((result) => trajectoryFigures(canvas, result)),
  design: ({ labels, units, adjust }) => ({
    rows: `of ${counted(units, 'unit')}`,
    adjustment: `the history${adjust.length > 0 ? `, with ${labelsIn({ labels }, adjust)}` : ''}`,
    identification: `sequential adjustment for the history of the treatment, the outcome${adjust.length > 0 ? ` and of ${labelsIn({ labels }, adjust)}` : ''} (Pearl and Robins, 1995)`,
  }),
};
