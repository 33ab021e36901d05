import { writeName } from '../../model/names.js';
import { counted, rounded } from '../../wording/phrases.js';
import { estimatesPlot } from '../common/plots.js';
import type { Heterogeneity } from '../common/result.js';
import { headingsFor, indented, rowWriter } from '../common/table.js';
import { amongOf, describeComparison, describeEffect, describeP, headingOfAverage, nameOf } from '../common/wording.js';
import type { Quantity, QuestionView } from '../view-contract.js';
import { effectFigures } from './effect-plots.js';
import { overlapFigures } from './overlap-plots.js';
import type { ArmsResult, EffectsSummary } from './result.js';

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
      : headingOfAverage(result),
  sentence: describeEffect,
  table(results) {
    const write = rowWriter(results);
    const rows = results.flatMap((result) => [
      write(nameOf(result), result),
      ...(result.subgroups ?? []).map((group) =>
        write(indented(`${writeName(group.by)}: ${String(group.level)} (${counted(group.rows, 'row')})`), group),
      ),
    ]);
    return [headingsFor('Effect'), ...rows];
  },
  quantities: (result) => [
    [result.estimand, result],
    ...(result.subgroups ?? []).map((own): Quantity => [`${own.by}: ${String(own.level)}`, own]),
  ],
  figures: (canvas, results) => [
    estimatesPlot(canvas, results, results[0].truth),
    ...results.flatMap((result) => effectFigures(canvas, result)),
    ...overlapFigures(canvas, results),
  ],
  isOneNumber: () => true,
  notes: ({ effects, heterogeneity }) => (effects ? [describeEffects(effects, heterogeneity)] : []),
};
