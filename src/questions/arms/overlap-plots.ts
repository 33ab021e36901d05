// How alike the arms are, before and after weighting.
import { dot, gridY, rectY, ruleX, ruleY } from '@observablehq/plot';
import type { CovariateBalance } from '../../estimators/answer.js';
import type { Canvas } from '../../figures/canvas.js';
import { axisTitled, drawPlot, labelledRows, tipsAt, type Figure } from '../../figures/plot.js';
import { averageOf, type Average, type Literal } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { counted, rounded } from '../../wording/phrases.js';
import { termIn, treatmentIn } from '../common/labels.js';
import type { CommonResult } from '../common/result.js';
import { leadingResult } from '../common/wording.js';

const mostCovariates = 25;
/** The usual bound on a standardised difference that counts as balanced. */
const balanced = 0.1;

const isAlike = (a: unknown, b: unknown): boolean => JSON.stringify(a) === JSON.stringify(b);

const overlapCaptions: Record<Average, string> = {
  ate: 'Where only one arm has rows, the effect is extrapolated.',
  att: 'Where only the treated have rows, the effect is extrapolated. Controls that are like none of them do no harm.',
  atc: 'Where only the controls have rows, the effect is extrapolated. Treated rows that are like none of them do no harm.',
  ato: 'Rows count most where both arms have them, and not at all where only one has.',
};

function overlapPlot(
  canvas: Canvas,
  { overlap = { treated: [0], control: [0] }, treatment, labels, contrast, estimand }: CommonResult,
  suffix: string,
): Figure {
  const { palette } = canvas;
  const bars = (counts: number[], sign: number): object[] => {
    const total = counts.reduce((a, b) => a + b);
    return counts.map((count, bin) => ({
      x1: bin / counts.length,
      x2: (bin + 1) / counts.length,
      y: (sign * count) / total,
      tip: `${counted(count, sign > 0 ? 'treated row' : 'control')} from ${rounded(bin / counts.length, 2)} to ${rounded((bin + 1) / counts.length, 2)}`,
    }));
  };
  const channels = { x1: 'x1', x2: 'x2', y1: 0, y2: 'y', title: 'tip', insetLeft: 0.5, insetRight: 0.5 };
  const arm = (level: Literal = ''): string => `${treatmentIn({ treatment, labels })} = ${writeLiteral(level)}`;
  const title = `Overlap of propensity scores${suffix}`;
  return {
    title,
    caption: overlapCaptions[averageOf(estimand)],
    legend: [
      { label: `Treated (${arm(contrast?.treated)})`, colour: palette.treatment },
      { label: `Controls (${arm(contrast?.control)})`, colour: palette.control },
    ],
    svg: drawPlot(canvas, title, {
      height: 230,
      marginLeft: 58,
      x: { ...axisTitled('Propensity score'), domain: [0, 1], ticks: 5 },
      y: {
        ...axisTitled('Share of the arm'),
        nice: true,
        ticks: 6,
        tickFormat: (share: number) => `${Number(Math.abs(100 * share).toFixed(1))}%`,
      },
      marks: [
        gridY({ ticks: 6 }),
        rectY(bars(overlap.treated, 1), { ...channels, fill: palette.treatment }),
        rectY(bars(overlap.control, -1), { ...channels, fill: palette.control }),
        ruleY([0], { stroke: palette.muted }),
      ],
    }),
  };
}

function balancePlot(
  canvas: Canvas,
  { balance = [], label, labels, population }: CommonResult,
  suffix: string,
): Figure {
  const { palette } = canvas;
  const worst = ({ before, after }: CovariateBalance): number => Math.max(Math.abs(before), Math.abs(after));
  const rows = balance
    .toSorted((a, b) => worst(b) - worst(a))
    .slice(0, mostCovariates)
    .map(({ name, before, after }, row) => ({ name, row, before: Math.abs(before), after: Math.abs(after) }));
  const cut = balance.length > rows.length ? ` These are the ${rows.length} least balanced of ${balance.length}.` : '';
  const isAdjusted = balance.some(({ before, after }) => before !== after);
  const title = `Covariate balance${suffix}`;
  return {
    title,
    caption: `Left of the dashed line at ${balanced}, the arms count as balanced.${cut}`,
    legend: [
      { label: 'As observed', colour: palette.control, hollow: true },
      // A run that has no population is of an earlier release, whose balance was that of a logistic propensity score.
      ...(isAdjusted
        ? [
            {
              label: population ? `As ${label} weights them` : 'Weighted by a logistic propensity score',
              colour: palette.treatment,
            },
          ]
        : []),
    ],
    svg: drawPlot(canvas, title, {
      ...labelledRows(
        canvas,
        rows.map(({ name }) => termIn({ labels }, name)),
        19,
      ),
      x: { ...axisTitled('Absolute standardised difference'), nice: true, insetLeft: 6, ticks: 5 },
      marks: [
        ruleX([0], { stroke: palette.muted }),
        ruleX([balanced], { stroke: palette.muted, strokeDasharray: '4 3' }),
        ruleY(rows, { y: 'row', x1: 'before', x2: 'after', stroke: palette.muted, strokeOpacity: 0.45 }),
        dot(rows, { y: 'row', x: 'before', r: 3.5, stroke: palette.control, fill: palette.background }),
        dot(isAdjusted ? rows : [], { y: 'row', x: 'after', r: 3.5, fill: palette.treatment }),
        ...['before', 'after'].map((x) =>
          tipsAt(
            rows,
            x,
            'row',
            ({ name, before, after }) =>
              `${name}: ${rounded(before, 2)} as observed${isAdjusted ? `, ${rounded(after, 2)} after` : ''}`,
          ),
        ),
      ],
    }),
  };
}

export function overlapFigures(canvas: Canvas, results: CommonResult[]): Figure[] {
  const weighting = results.filter(({ weights }) => weights);
  const described = weighting.length > 0 ? weighting : [leadingResult(results)];
  // Estimators that fit the same propensity score have the same plots.
  const plotsOf = (
    field: 'overlap' | 'balance',
    plot: (canvas: Canvas, result: CommonResult, suffix: string) => Figure,
  ): Figure[] =>
    described
      .filter(
        (result, i) => result[field] && described.findIndex((other) => isAlike(other[field], result[field])) === i,
      )
      .map((result, _, { length }) => plot(canvas, result, length > 1 ? `, by ${result.label}` : ''));
  return [...plotsOf('overlap', overlapPlot), ...plotsOf('balance', balancePlot)];
}
