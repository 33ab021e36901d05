// Dose-response curves: on average, for single rows, and the best doses along them.
import {
  areaY,
  dot,
  gridY,
  line,
  rectX,
  ruleX,
  ruleY,
  tickX,
  type Markish,
  type PlotOptions,
} from '@observablehq/plot';
import type { Canvas } from '../../figures/canvas.js';
import { axisTitled, drawPlot, tipsAt, type Figure } from '../../figures/plot.js';
import { writeLiteral } from '../../model/names.js';
import { briefly, percent, rounded } from '../../wording/phrases.js';
import { labelIn, labelWithUnit } from '../common/labels.js';
import type { CurveResult, DoseView } from './result.js';

export function curveFigures(canvas: Canvas, result: CurveResult): Figure[] {
  return result.doses
    .filter(({ rug }) => rug.length > 0)
    .flatMap((view) => {
      const differs = view.rowCurves.some(({ values }) =>
        values.some((value, i) => value !== view.rowCurves[0].values[i]),
      );
      return [
        averagePlot(canvas, view, result),
        ...(differs
          ? [rowsPlot(canvas, view, result), ...(view.best.share > 0 ? [bestPlot(canvas, view, result)] : [])]
          : []),
      ];
    });
}

const titled = (subject: string, { treatment, isCause }: DoseView, { label, labels }: CurveResult): string =>
  `${subject}${treatment === null ? '' : ` of ${isCause ? labelIn({ labels }, String(treatment)) : writeLiteral(treatment)}`}, by ${label}`;

/** The axes of all three plots, with the unsupported doses shaded. */
function overDoses(
  canvas: Canvas,
  { band, unsupported, treatment, isCause }: DoseView,
  result: CurveResult,
  yTitle: string,
  marks: Markish[],
  y: PlotOptions['y'] = {},
): PlotOptions {
  const [low, high] = [band[0].dose ?? 0, band[band.length - 1].dose ?? 0];
  const shaded = unsupported
    .map(([from, to]) => [Math.max(from, low), Math.min(to, high)])
    .filter(([from, to]) => from < to);
  return {
    height: 250,
    marginLeft: 58,
    x: {
      ...axisTitled(labelWithUnit(result, isCause ? String(treatment) : (result.treatment.split(', ').at(-1) ?? ''))),
      domain: [low, high],
      inset: 4,
      ticks: canvas.width / 110,
    },
    y: { ...axisTitled(yTitle), nice: true, ticks: 5, ...y },
    marks: [
      rectX(shaded, { x1: '0', x2: '1', fill: canvas.palette.muted, fillOpacity: 0.16 }),
      gridY({ ticks: 5 }),
      ...marks,
    ],
  };
}

function averagePlot(canvas: Canvas, view: DoseView, result: CurveResult): Figure {
  const { palette } = canvas;
  const title = titled('Average curve', view, result);
  const points = view.band.map(({ dose, value, interval, truth }) => ({
    interval,
    dose,
    value,
    truth,
    low: interval?.[0],
    high: interval?.[1],
  }));
  // The curve may jump from a dose that many rows have, so that one is drawn apart.
  const [floor, joined] = view.hasFloor ? [points.slice(0, 1), points.slice(1)] : [[], points];
  const known = joined.filter(({ truth }) => truth !== undefined);
  const undosed = result.doses.filter(({ rug }) => rug.length === 0);
  const hasBand = points.some(({ low }) => low !== undefined);
  return {
    title,
    caption: `The mean outcome if every row had this dose${hasBand ? ', with a pointwise 95% band' : ''}. Ticks are the observed doses, and shaded ones lack support.`,
    legend: [
      { label: 'Estimate', colour: palette.treatment },
      ...(known.length > 0 ? [{ label: 'True curve', colour: palette.outcome }] : []),
      ...(undosed.length > 0
        ? [{ label: undosed.map(({ treatment }) => String(treatment)).join(', '), colour: palette.control }]
        : []),
    ],
    svg: drawPlot(
      canvas,
      title,
      overDoses(
        canvas,
        view,
        result,
        labelWithUnit(result, result.outcome),
        [
          areaY(hasBand ? joined : [], {
            x: 'dose',
            y1: 'low',
            y2: 'high',
            fill: palette.treatment,
            fillOpacity: 0.22,
          }),
          ruleY(
            undosed.map(({ band }) => band[0].value),
            { stroke: palette.control, strokeWidth: 1.5 },
          ),
          line(known, { x: 'dose', y: 'truth', stroke: palette.outcome, strokeWidth: 1.5, strokeDasharray: '5 3' }),
          line(joined, { x: 'dose', y: 'value', stroke: palette.treatment, strokeWidth: 2 }),
          ruleX(hasBand ? floor : [], {
            x: 'dose',
            y1: 'low',
            y2: 'high',
            stroke: palette.treatment,
            strokeOpacity: 0.35,
            strokeWidth: 7,
          }),
          dot(floor, { x: 'dose', y: 'value', r: 3, fill: palette.treatment }),
          dot(floor, { x: 'dose', y: 'truth', r: 4.5, stroke: palette.outcome }),
          tipsAt(points, 'dose', 'value', (point) => `At ${rounded(point.dose ?? 0, 3)}: ${briefly(point)}`),
          tickX(view.rug, { stroke: palette.text, strokeOpacity: 0.35, insetTop: 188 }),
        ],
        { insetBottom: 12 },
      ),
    ),
  };
}

function rowsPlot(canvas: Canvas, view: DoseView, result: CurveResult): Figure {
  const title = titled('Curves of single rows', view, result);
  const points = view.rowCurves.flatMap(({ row, values }) =>
    values.map((value, i) => ({ row, value, dose: view.band[i].dose })),
  );
  const isApart = ({ dose }: (typeof points)[number]): boolean => view.hasFloor === true && dose === view.band[0].dose;
  return {
    title,
    caption: `${view.rowCurves.length} rows, chosen at random. Each is far less certain than the average.`,
    legend: [],
    svg: drawPlot(
      canvas,
      title,
      overDoses(canvas, view, result, labelWithUnit(result, result.outcome), [
        dot(points.filter(isApart), { x: 'dose', y: 'value', r: 2, fill: canvas.palette.treatment, fillOpacity: 0.65 }),
        line(
          points.filter((point) => !isApart(point)),
          {
            x: 'dose',
            y: 'value',
            z: 'row',
            stroke: canvas.palette.treatment,
            strokeOpacity: 0.65,
            strokeWidth: 1.25,
          },
        ),
      ]),
    ),
  };
}

function bestPlot(canvas: Canvas, view: DoseView, result: CurveResult): Figure {
  const { palette } = canvas;
  const title = titled('Best doses', view, result);
  const marks = [
    ruleY([0], { stroke: palette.muted }),
    ruleX(view.best.doses, { x: 'dose', y: 'share', stroke: palette.treatment, strokeWidth: 2 }),
    dot(view.best.doses, { x: 'dose', y: 'share', r: 3, fill: palette.treatment }),
  ];
  const share = view.treatment === null ? '' : ` This treatment is best for ${percent(view.best.share)} of the rows.`;
  return {
    title,
    caption: `The supported dose with the ${result.prefer === 'lower' ? 'lowest' : 'highest'} predicted ${labelIn(result, result.outcome)}.${share}`,
    legend: [],
    svg: drawPlot(canvas, title, {
      ...overDoses(canvas, view, result, 'Share of rows', marks, {
        tickFormat: (own: number) => `${Number((100 * own).toFixed(1))}%`,
      }),
      height: 190,
    }),
  };
}
