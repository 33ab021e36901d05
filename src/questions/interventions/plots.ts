// The outcome under each intervention, against the outcome as it was observed.
import { gridY, line, rectY, ruleX, ruleY, type Markish } from '@observablehq/plot';
import type { Canvas } from '../../figures/canvas.js';
import { axisTitled, drawPlot, type Figure } from '../../figures/plot.js';
import { percent, rounded } from '../../wording/phrases.js';
import { labelIn, labelWithUnit, treatmentIn } from '../common/labels.js';
import type { DistributionResult, InterventionalDistribution } from './result.js';

const mostPlots = 6;

export function distributionFigures(canvas: Canvas, result: DistributionResult): Figure[] {
  const all = result.distribution;
  const shares = [result.observed, ...all, ...all.map(({ truth }) => truth)].flatMap((own) => own?.shares ?? []);
  return all.slice(0, mostPlots).map((own) => distributionPlot(canvas, result, own, Math.max(...shares)));
}

function distributionPlot(
  canvas: Canvas,
  result: DistributionResult,
  own: InterventionalDistribution,
  tallest: number,
): Figure {
  const { palette } = canvas;
  const { bins, observed, outcome, label } = result;
  const title = `${labelIn(result, outcome)} with ${treatmentIn(result)} = ${String(own.at)}, by ${label}`;
  const gap = 'values' in bins ? Math.min(...bins.values.slice(1).map((value, i) => value - bins.values[i])) : 0;
  /** A bin, or one side of a discrete value. */
  const bars = (shares: number[] = [], side: number): { x1: number; x2: number; y: number }[] =>
    shares.map((y, i) =>
      'edges' in bins
        ? { x1: bins.edges[i], x2: bins.edges[i + 1], y }
        : { x1: bins.values[i], x2: bins.values[i] + side * 0.35 * gap, y },
    );
  const channels = { x1: 'x1', x2: 'x2', y: 'y' };
  const tip =
    (whose: string) =>
    ({ x1, x2, y }: ReturnType<typeof bars>[number]) =>
      `${whose}: ${percent(y)} ${'edges' in bins ? `from ${rounded(x1, 3)} to ${rounded(x2, 3)}` : `at ${x1}`}`;
  const outline = (shares: number[], stroke: string, strokeDasharray?: string): Markish =>
    'edges' in bins
      ? line(
          bars(shares, 1).flatMap(({ x1, x2, y }) => [
            [x1, y],
            [x2, y],
          ]),
          { stroke, strokeWidth: 1.5, strokeDasharray },
        )
      : ruleY(bars(shares, 1), { ...channels, stroke, strokeWidth: 2, strokeDasharray });
  return {
    title,
    caption: `The vertical line is the mean under the intervention.${'edges' in bins ? ' The end bins also hold the few values beyond them.' : ''}`,
    legend: [
      { label: 'As observed', colour: palette.control },
      { label: 'Under the intervention', colour: palette.treatment },
      ...(own.truth ? [{ label: 'By the equations', colour: palette.outcome }] : []),
    ],
    svg: drawPlot(canvas, title, {
      height: 210,
      marginLeft: 58,
      x: {
        ...axisTitled(labelWithUnit(result, outcome)),
        inset: 6,
        ticks: 'values' in bins ? bins.values : canvas.width / 110,
        ...('values' in bins && { tickFormat: String }),
      },
      y: {
        ...axisTitled('Share of rows'),
        domain: [0, tallest],
        nice: true,
        ticks: 4,
        tickFormat: (share: number) => `${Number((100 * share).toFixed(1))}%`,
      },
      marks: [
        gridY({ ticks: 4 }),
        rectY(bars(observed.shares, -1), {
          ...channels,
          fill: palette.control,
          fillOpacity: 0.4,
          title: tip('As observed'),
        }),
        rectY(bars(own.shares, 1), {
          ...channels,
          fill: palette.treatment,
          fillOpacity: 0.45,
          title: tip('Under the intervention'),
        }),
        outline(own.shares, palette.treatment),
        own.truth && outline(own.truth.shares, palette.outcome, '4 3'),
        ruleX([own.mean], { stroke: palette.treatment, strokeWidth: 1.5 }),
        ruleY([0], { stroke: palette.muted }),
      ],
    }),
  };
}
