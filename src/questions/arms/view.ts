import { briefly, capitalised, rounded } from '../../wording/phrases.js';
import { estimatesPlot } from '../common/plots.js';
import type { Heterogeneity } from '../common/result.js';
import { amongOf, describeComparison, describeP, headingOfAverage } from '../common/wording.js';
import type { QuestionView } from '../view-contract.js';
import { baselineTables } from './baseline-table.js';
import { effectFigures, subgroupFigures } from './effect-plots.js';
import { overlapFigures } from './overlap-plots.js';
import type { ArmsResult, EffectsSummary } from './result.js';
import { armsQuantities, armsTable } from './table.js';
import { axisOf, describeArms, nameOfScale } from './wording.js';

function describeEffects({ sd, quantiles }: EffectsSummary, heterogeneity?: Heterogeneity): string {
  if (sd === 0) return 'It found no difference between the rows in their effects.';
  const spread = `Nine in ten rows have an estimated effect from ${rounded(quantiles[0], 3)} to ${rounded(quantiles[4], 3)}`;
  const p = heterogeneity?.p ?? null;
  if (p === null) return `${spread}, but that may all be error: it could not be tested.`;
  return p < 0.05
    ? `${spread}; part of that spread is error.`
    : `${spread}, but that may all be error: a test shows no variation (${describeP(p)}).`;
}

export const armsView: QuestionView<ArmsResult> = {
  owns: ({ contrast }) => contrast !== undefined,
  heading: (result) =>
    result.estimand === 'cate'
      ? `Effect ${describeComparison(result)} for each row, and its average${amongOf(result)}`
      : (result.scale ?? 'difference') === 'difference'
        ? headingOfAverage(result)
        : headingOfAverage(result).replace(
            'Average effect of',
            `${capitalised(nameOfScale(result, result.scale ?? 'ratio'))} for the effect of`,
          ),
  sentence: describeArms,
  brief: (result) =>
    `${(result.scale ?? 'difference') === 'difference' ? '' : `${nameOfScale(result, result.scale ?? 'ratio')} `}${briefly(result)}`,
  table: armsTable,
  quantities: armsQuantities,
  figures: (canvas, results) => [
    estimatesPlot(canvas, results, results[0].truth, axisOf(results[0])),
    ...results.flatMap((result) => subgroupFigures(canvas, result)),
  ],
  furtherFigures: (canvas, results) => results.flatMap((result) => effectFigures(canvas, result)),
  diagnosticFigures: overlapFigures,
  tables: baselineTables,
  isOneNumber: () => true,
  notes: ({ effects, heterogeneity }) => (effects ? [describeEffects(effects, heterogeneity)] : []),
};
