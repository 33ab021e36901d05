import { dot, gridX, ruleX, ruleY } from '@observablehq/plot';
import { briefly } from '../wording/phrases.js';
import type { Canvas } from './canvas.js';
import { axisTitled, drawPlot, labelledRows, tipsAt, type Figure } from './plot.js';

export interface Interval {
  label: string;
  value: number;
  interval: [number, number] | null;
}

/** `mark` is drawn as a dashed line. */
export function intervalPlot(
  canvas: Canvas,
  title: string,
  axis: string,
  intervals: Interval[],
  mark?: { value: number; name: string },
): Figure {
  const { palette } = canvas;
  const rows = intervals.map(({ value, interval }, row) => ({ row, value, low: interval?.[0], high: interval?.[1] }));
  const lacksInterval = intervals.some(({ interval }) => !interval);
  return {
    title,
    caption: `Lines are 95% intervals.${lacksInterval ? ' A hollow point has none.' : ''}${mark ? ` The dashed line is ${mark.name}.` : ''}`,
    legend: [],
    svg: drawPlot(canvas, title, {
      ...labelledRows(
        canvas,
        intervals.map(({ label }) => label),
        26,
      ),
      x: { ...axisTitled(axis), nice: true, inset: 8, ticks: canvas.width / 110 },
      marks: [
        gridX({ ticks: canvas.width / 110 }),
        ruleX([0], { stroke: palette.muted }),
        ruleX(mark ? [mark.value] : [], { stroke: palette.outcome, strokeWidth: 1.5, strokeDasharray: '5 3' }),
        ruleY(
          rows.filter(({ low }) => low !== undefined),
          { y: 'row', x1: 'low', x2: 'high', stroke: palette.treatment, strokeWidth: 2 },
        ),
        ...[true, false].map((isSolid) =>
          dot(
            rows.filter(({ low }) => (low !== undefined) === isSolid),
            {
              y: 'row',
              x: 'value',
              r: 4,
              stroke: palette.treatment,
              fill: isSolid ? palette.treatment : palette.background,
            },
          ),
        ),
        tipsAt(rows, 'value', 'row', ({ row }) => `${intervals[row].label}: ${briefly(intervals[row])}`),
      ],
    }),
  };
}
