// Outcomes under each plan: on average, and for one unit after its history.
import { areaY, dot, gridY, line, ruleX, text, type PlotOptions } from '@observablehq/plot';
import { seriesColours, shortened, textWidth, type Canvas } from '../../figures/canvas.js';
import {
  axisTitled,
  drawPlot,
  plotFontSize,
  tipsAt,
  wholeTicks,
  type Figure,
  type LegendEntry,
} from '../../figures/plot.js';
import { writeLiteral } from '../../model/names.js';
import { briefly, rounded } from '../../wording/phrases.js';
import { labelIn, labelWithUnit } from '../common/labels.js';
import { nameOf } from '../common/wording.js';
import type { TimeResult, UnitView } from './result.js';

export function trajectoryFigures(canvas: Canvas, result: TimeResult): Figure[] {
  const outcomes = [...new Set(result.trajectory.map(({ outcome }) => outcome))];
  return outcomes.flatMap((outcome, place) => [
    averagePlot(canvas, result, outcome),
    unitPlot(canvas, result, result.unit, outcome, place),
  ]);
}

function legendOf({ palette }: Canvas, { trajectory }: TimeResult): LegendEntry[] {
  const [second, first, ...others] = seriesColours(palette);
  const colours = [first, second, ...others];
  return [...new Set(trajectory.map(({ plan }) => plan))].map((label, i) => ({
    label,
    colour: colours[i % colours.length],
  }));
}

function frame(result: TimeResult, outcome: string, steps: string): PlotOptions {
  return {
    height: 250,
    marginLeft: 58,
    x: { ...axisTitled(steps), ...wholeTicks, inset: 10 },
    y: { ...axisTitled(labelWithUnit(result, outcome)), nice: true, ticks: 5 },
  };
}

function averagePlot(canvas: Canvas, result: TimeResult, outcome: string): Figure {
  const title = `Mean ${labelIn(result, outcome)} under each plan, by ${nameOf(result)}`;
  const legend = legendOf(canvas, result);
  const all = result.trajectory.filter((point) => point.outcome === outcome);
  const marks = legend.flatMap(({ label, colour }) => {
    const points = all
      .filter(({ plan }) => plan === label)
      .map((point) => ({ ...point, low: point.interval?.[0], high: point.interval?.[1] }));
    const bounded = points.filter(({ interval }) => interval);
    return [
      points.length > 1
        ? areaY(bounded, { x: 'step', y1: 'low', y2: 'high', fill: colour, fillOpacity: 0.2 })
        : ruleX(bounded, { x: 'step', y1: 'low', y2: 'high', stroke: colour }),
      line(
        points.filter(({ truth }) => truth !== undefined),
        { x: 'step', y: 'truth', stroke: canvas.palette.text, strokeWidth: 1, strokeDasharray: '4 3' },
      ),
      line(points, { x: 'step', y: 'value', stroke: colour, strokeWidth: 2 }),
      dot(points, { x: 'step', y: 'value', fill: colour, r: 3 }),
      tipsAt(points, 'step', 'value', (point) => `${label}, step ${point.step}: ${briefly(point)}`),
    ];
  });
  const extras = [
    all[0].interval && ' Bands are pointwise 95% intervals.',
    all[0].truth !== undefined && ' Dashed lines are the truth.',
  ];
  return {
    title,
    caption: `The mean over all units, had each followed the plan from its own history.${extras.filter(Boolean).join('')}`,
    legend,
    svg: drawPlot(canvas, title, {
      ...frame(result, outcome, 'Step of the plan'),
      marks: [gridY({ ticks: 5 }), ...marks],
    }),
  };
}

function unitPlot(
  canvas: Canvas,
  result: TimeResult,
  { name, history, forecasts }: UnitView,
  outcome: string,
  place: number,
): Figure {
  const { palette } = canvas;
  const title = `${labelIn(result, outcome)} of unit ${writeLiteral(name)}, by ${nameOf(result)}`;
  const legend = legendOf(canvas, result);
  const seen = history.flatMap(({ step, outcomes }) => (outcomes[place] === null ? [] : [[step, outcomes[place]]]));
  const join = seen.filter(([step]) => step === 0);
  const names = result.treatment.split(', ').map((own) => shortened(labelIn(result, own, own), 14));
  const options = frame(result, outcome, 'Steps from the start of the plan');
  const isOff = (value: unknown): boolean => /^(0|false|no|n|f|none)$/i.test(String(value));
  const strips = names.flatMap((own, k) => {
    const place = { frameAnchor: 'top', dy: 13 * (k - names.length) } as const;
    const given = history.filter(({ treatments }) => !isOff(treatments[k]));
    const isMarked = new Set(given.map(({ treatments }) => treatments[k])).size <= 1;
    return [
      text([own], {
        ...place,
        frameAnchor: 'top-left',
        textAnchor: 'end',
        dx: -4,
        dy: place.dy - 5,
        fill: palette.muted,
      }),
      isMarked || history.length > 25
        ? dot(given, { ...place, x: 'step', r: 2.25, symbol: 'square', fill: palette.muted })
        : text(given, {
            ...place,
            dy: place.dy - 4,
            x: 'step',
            fontSize: 9,
            fill: palette.muted,
            text: ({ treatments }: UnitView['history'][number]) => shortened(String(treatments[k]), 4),
          }),
    ];
  });
  return {
    title,
    caption:
      'Marks above the plot are the treatments that it had. One unit is far less certain than the mean. Choose another with unit.',
    legend: [{ label: 'History', colour: palette.text }, ...legend],
    svg: drawPlot(canvas, title, {
      ...options,
      marginTop: 13 * names.length + 10,
      marginLeft: Math.max(58, ...names.map((own) => textWidth(own, plotFontSize) + 8)),
      marks: [
        gridY({ ticks: 5 }),
        ruleX([0], { stroke: palette.muted, strokeDasharray: '4 3' }),
        ...strips,
        line(seen, { stroke: palette.text, strokeWidth: 1.5 }),
        dot(seen, { fill: palette.text, r: seen.length > 25 ? 1.5 : 2.5 }),
        ...forecasts.flatMap(({ outcomes }, i) => {
          const points = outcomes.map((values, step) => [step + 1, values[place]]);
          return [
            line([...join, ...points], { stroke: legend[i].colour, strokeWidth: 2 }),
            dot(points, { fill: legend[i].colour, r: 2.5 }),
            tipsAt(points, '0', '1', ([step, value]) => `${legend[i].label}, step ${step}: ${rounded(value, 3)}`),
          ];
        }),
      ],
    }),
  };
}
