// How the effect varies between rows and between groups.
import { dot, gridY, line, rectY, ruleX, ruleY } from '@observablehq/plot';
import { shortened, type Canvas } from '../../figures/canvas.js';
import { intervalPlot } from '../../figures/intervals.js';
import { axisTitled, drawPlot, tipsAt, type Figure } from '../../figures/plot.js';
import { counted, rounded } from '../../wording/phrases.js';
import { labelIn, labelWithUnit } from '../common/labels.js';
import { describeP, effectAxisOf, flagged } from '../common/wording.js';
import type { ArmsResult, EffectsSummary } from './result.js';
import { axisOf } from './wording.js';

export function subgroupFigures(canvas: Canvas, result: ArmsResult): Figure[] {
  const { subgroups = [], label, value } = result;
  const groups = subgroups.map((group) => ({
    ...group,
    label: flagged(`${labelIn(result, group.by)}: ${String(group.level)}`, group),
  }));
  const mark = { value, name: 'the effect in all rows' };
  return groups.length > 0 ? [intervalPlot(canvas, `Subgroups, by ${label}`, axisOf(result), groups, mark)] : [];
}

export function effectFigures(canvas: Canvas, result: ArmsResult): Figure[] {
  const { effects } = result;
  return [
    ...(effects && effects.sd > 0 ? [histogramPlot(canvas, effects, result)] : []),
    ...(effects?.against ? [covariatePlot(canvas, effects.against, result)] : []),
  ];
}

function histogramPlot(canvas: Canvas, { histogram }: EffectsSummary, result: ArmsResult): Figure {
  const { label, value, heterogeneity } = result;
  const { palette } = canvas;
  const p = heterogeneity?.p ?? 0;
  const title = `Effects of the rows, by ${label}`;
  return {
    title,
    caption: `The dashed line is their average. One row's effect is far less certain than that, and ${p < 0.05 ? 'some of this spread is error' : `all of this spread may be error (${describeP(p)})`}.`,
    legend: [],
    svg: drawPlot(canvas, title, {
      height: 210,
      marginLeft: 58,
      x: { ...axisTitled(effectAxisOf(result).title), ticks: canvas.width / 110 },
      y: { ...axisTitled('Rows'), nice: true, ticks: 5 },
      marks: [
        gridY({ ticks: 5 }),
        rectY(histogram, {
          x1: 'from',
          x2: 'to',
          y: 'rows',
          insetLeft: 0.5,
          insetRight: 0.5,
          fill: palette.treatment,
          fillOpacity: 0.55,
          title: ({ from, to, rows }: EffectsSummary['histogram'][number]) =>
            `${counted(rows, 'row')} from ${rounded(from, 3)} to ${rounded(to, 3)}`,
        }),
        ruleY([0], { stroke: palette.muted }),
        ruleX([value], { stroke: palette.text, strokeWidth: 1.5, strokeDasharray: '5 3' }),
      ],
    }),
  };
}

function covariatePlot(
  canvas: Canvas,
  { name, hasLevels, points, means }: NonNullable<EffectsSummary['against']>,
  result: ArmsResult,
): Figure {
  const { palette } = canvas;
  const title = `Effect against ${labelIn(result, name)}, by ${result.label}`;
  const levels = means.map(([level]) => level);
  // The golden ratio spreads a level's points evenly across its band.
  const placed = hasLevels
    ? points.map(([level, effect], i) => [levels.indexOf(level) + 0.5 * (((i * 0.618) % 1) - 0.5), effect])
    : points;
  const byLevel = {
    domain: [-0.5, levels.length - 0.5],
    ticks: [...levels.keys()],
    tickFormat: (index: number) => shortened(String(levels[index]), Math.floor(canvas.width / 9 / levels.length)),
  };
  const mean = { stroke: palette.treatment, strokeWidth: 2.5 };
  return {
    title,
    caption: 'That the effect varies with a covariate does not show that the covariate changes it.',
    legend: [
      { label: 'A row', colour: palette.muted },
      { label: 'Mean', colour: palette.treatment },
    ],
    svg: drawPlot(canvas, title, {
      height: 240,
      marginLeft: 58,
      x: {
        ...axisTitled(labelWithUnit(result, name)),
        ...(hasLevels ? byLevel : { inset: 6, ticks: canvas.width / 110 }),
      },
      y: { ...axisTitled(effectAxisOf(result).title), nice: true, ticks: 5 },
      marks: [
        gridY({ ticks: 5 }),
        dot(placed, { r: 2, fill: palette.muted, fillOpacity: 0.45 }),
        hasLevels ? ruleY(means, { ...mean, y: '1', x1: (_, i) => i - 0.3, x2: (_, i) => i + 0.3 }) : line(means, mean),
        tipsAt(
          means.map(([at, y], i) => ({ at, y, x: hasLevels ? i : at })),
          'x',
          'y',
          ({ at, y }) =>
            `${labelIn(result, name)} = ${typeof at === 'number' && !hasLevels ? rounded(at, 3) : String(at)}: ${rounded(y, 3)}`,
        ),
      ],
    }),
  };
}
