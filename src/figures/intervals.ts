import { dot, gridX, ruleX, ruleY } from '@observablehq/plot';
import { briefly } from '../wording/phrases.js';
import type { Canvas } from './canvas.js';
import { axisTitled, drawPlot, labelledRows, tipsAt, type Figure } from './plot.js';

export interface Interval {
  label: string;
  value: number;
  interval: [number, number] | null;
}

export interface EffectAxis {
  title: string;
  /** A ratio's axis is logarithmic, and has no effect at 1. */
  isRatio?: boolean;
}

/** Round ratios from `low` to `high`, the finest of which there are at most `most`. */
function ratioTicks(low: number, high: number, most: number): number[] {
  const near = [0.01, 0.02, 0.05, 0.1, 0.2].map((step) =>
    Array.from({ length: 81 }, (_, i) => Number((1 + (i - 40) * step).toFixed(2))),
  );
  const far = [[1, 1.5, 2, 3, 5, 7], [1, 2, 5], [1, 3], [1]].map((digits) =>
    Array.from({ length: 25 }, (_, i) => digits.map((digit) => Number(`${digit}e${i - 12}`))).flat(),
  );
  const all = [...(high / low < 2.5 ? near : []), ...far].map((own) =>
    own.filter((tick) => tick >= low && tick <= high),
  );
  return all.find((own) => own.length <= most) ?? all[all.length - 1];
}

/** `mark` is drawn as a dashed line. */
export function intervalPlot(
  canvas: Canvas,
  title: string,
  axis: EffectAxis,
  intervals: Interval[],
  mark?: { value: number; name: string },
): Figure {
  const { palette } = canvas;
  const rows = intervals.map(({ value, interval }, row) => ({ row, value, low: interval?.[0], high: interval?.[1] }));
  const lacksInterval = intervals.some(({ interval }) => !interval);
  const ends = rows.flatMap(({ value, low = value, high = value }) => [low, high]);
  const ticks = axis.isRatio
    ? ratioTicks(Math.min(1, ...ends), Math.max(1, ...ends), canvas.width / 80)
    : canvas.width / 110;
  return {
    title,
    caption: `Lines are 95% intervals.${lacksInterval ? ' A hollow point has none.' : ''}${mark ? ` The dashed line is ${mark.name}.` : ''}`,
    legend: [],
    svg: drawPlot(canvas, title, {
      ...labelledRows(
        canvas,
        intervals.map(({ label }) => label),
        22,
      ),
      x: {
        ...axisTitled(axis.title),
        inset: 8,
        ...(axis.isRatio ? { type: 'log', ticks, tickFormat: '~g' } : { nice: true, ticks }),
      },
      marks: [
        gridX({ ticks }),
        ruleX([axis.isRatio ? 1 : 0], { stroke: palette.muted }),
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
