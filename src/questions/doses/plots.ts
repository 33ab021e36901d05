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

/** In pixels: within the axes, and of one row of ticks. */
const [frameHeight, rugHeight] = [196, 9];

const dosedIn = ({ doses }: CurveResult): DoseView[] => doses.filter(({ rug }) => rug.length > 0);

/** The treatments that share a dose share a plot, as many as there are colours. Causes have axes of their own. */
export function averageFigures(canvas: Canvas, result: CurveResult): Figure[] {
  const views = dosedIn(result);
  const size = views.some(({ isCause }) => isCause) ? 1 : coloursOf(canvas).length;
  return views.flatMap((_, i) => (i % size === 0 ? averagePlot(canvas, views.slice(i, i + size), result) : []));
}

export function rowFigures(canvas: Canvas, result: CurveResult): Figure[] {
  return dosedIn(result).flatMap((view) =>
    view.rowCurves.some(({ values }) => values.some((value, i) => value !== view.rowCurves[0].values[i]))
      ? [rowsPlot(canvas, view, result), ...(view.best.share > 0 ? [bestPlot(canvas, view, result)] : [])]
      : [],
  );
}

const coloursOf = ({ palette }: Canvas): string[] => [
  palette.treatment,
  palette.control,
  palette.adjusted,
  palette.outcome,
];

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

/** `place` is among the curves of one plot, where each has its own row of ticks. */
function curveMarks({ palette }: Canvas, view: DoseView, colour: string, place?: number): Markish[] {
  const isShared = place !== undefined;
  const points = view.band.map(({ dose, value, interval, truth }) => ({
    interval,
    dose: dose ?? 0,
    value,
    truth,
    low: interval?.[0],
    high: interval?.[1],
  }));
  // The curve may jump from a dose that many rows have, so that one is drawn apart.
  const [floor, joined] = view.hasFloor ? [points.slice(0, 1), points.slice(1)] : [[], points];
  const hasBand = points.some(({ low }) => low !== undefined);
  const ofTruth = isShared ? colour : palette.outcome;
  // Where curves share a plot, shading cannot say whose doses lack support.
  const firm = ({ dose, value }: (typeof points)[number]): number =>
    isShared && view.unsupported.some(([from, to]) => from < dose && dose < to) ? NaN : value;
  const name = isShared ? `${String(view.treatment)} at` : 'At';
  return [
    areaY(hasBand ? joined : [], {
      x: 'dose',
      y1: 'low',
      y2: 'high',
      fill: colour,
      fillOpacity: isShared ? 0.16 : 0.22,
    }),
    line(
      joined.filter(({ truth }) => truth !== undefined),
      { x: 'dose', y: 'truth', stroke: ofTruth, strokeWidth: 1.5, strokeDasharray: '5 3' },
    ),
    line(isShared ? joined : [], { x: 'dose', y: 'value', stroke: colour, strokeWidth: 1, strokeOpacity: 0.45 }),
    line(joined, { x: 'dose', y: firm, stroke: colour, strokeWidth: 2 }),
    ruleX(hasBand ? floor : [], {
      x: 'dose',
      y1: 'low',
      y2: 'high',
      stroke: colour,
      strokeOpacity: 0.35,
      strokeWidth: 7,
    }),
    dot(floor, { x: 'dose', y: 'value', r: 3, fill: colour }),
    dot(floor, { x: 'dose', y: 'truth', r: 4.5, stroke: ofTruth }),
    tipsAt(points, 'dose', 'value', (point) => `${name} ${rounded(point.dose, 3)}: ${briefly(point)}`),
    tickX(view.rug, {
      stroke: isShared ? colour : palette.text,
      strokeOpacity: isShared ? 0.6 : 0.35,
      insetTop: frameHeight - rugHeight * ((place ?? 0) + 1) + 1,
      insetBottom: rugHeight * (place ?? 0),
    }),
  ];
}

function averagePlot(canvas: Canvas, views: DoseView[], result: CurveResult): Figure {
  const [{ palette }, colours, isShared] = [canvas, coloursOf(canvas), views.length > 1];
  const title = isShared ? `Average curves, by ${result.label}` : titled('Average curve', views[0], result);
  const points = views.flatMap(({ band }) => band).sort((a, b) => (a.dose ?? 0) - (b.dose ?? 0));
  const [hasBand, hasTruth] = [
    points.some(({ interval }) => interval),
    points.some(({ truth }) => truth !== undefined),
  ];
  const undosed = result.doses.filter(({ rug }) => rug.length === 0);
  const ofUndosed = isShared ? palette.muted : palette.control;
  const marks = [
    ruleY(
      undosed.map(({ band }) => band[0].value),
      { stroke: ofUndosed, strokeWidth: 1.5 },
    ),
    ...views.flatMap((view, i) => curveMarks(canvas, view, colours[i], isShared ? i : undefined)),
  ];
  const axes = isShared ? { ...views[0], band: points, unsupported: [] } : views[0];
  return {
    title,
    caption: `The mean outcome if every row had this dose${hasBand ? ', with a pointwise 95% band' : ''}. Ticks are the observed doses, and ${isShared ? 'a faint stretch lacks' : 'shaded ones lack'} support.${isShared && hasTruth ? ' Dashed curves are the true ones.' : ''}`,
    legend: [
      ...views.map(({ treatment }, i) => ({ label: isShared ? String(treatment) : 'Estimate', colour: colours[i] })),
      ...(hasTruth && !isShared ? [{ label: 'True curve', colour: palette.outcome }] : []),
      ...(undosed.length > 0
        ? [{ label: undosed.map(({ treatment }) => String(treatment)).join(', '), colour: ofUndosed }]
        : []),
    ],
    svg: drawPlot(
      canvas,
      title,
      overDoses(canvas, axes, result, labelWithUnit(result, result.outcome), marks, {
        insetBottom: 3 + rugHeight * views.length,
      }),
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
