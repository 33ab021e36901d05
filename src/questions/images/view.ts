import { gridFigure } from '../../figures/images.js';
import { percent } from '../../wording/phrases.js';
import { treatmentIn } from '../common/labels.js';
import { distributionTable, interventionsView } from '../interventions/view.js';
import type { QuestionView } from '../view-contract.js';
import type { ImagesResult } from './result.js';

export const imagesView: QuestionView<ImagesResult> = {
  ...interventionsView,
  owns: (result) => 'grids' in result,
  sentence: ({ treatment, labels, metrics }) =>
    `When ${treatmentIn({ treatment, labels })} is changed, a separate classifier sees the new level in ${percent(metrics?.validity ?? 0)} of the redrawn images.`,
  brief: ({ metrics }) => `${percent(metrics?.validity ?? 0)} valid`,
  table: (results) => distributionTable(results, 'Brightness'),
  figures: (canvas, results) =>
    results.flatMap((result) => result.grids.map((grid) => gridFigure(canvas, grid, treatmentIn(result)))),
};
