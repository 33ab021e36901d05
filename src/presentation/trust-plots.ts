// Plots of how far an answer can be trusted: a rehearsal's errors, and the reach of a hidden confounder.
import { dot, gridX, line, ruleX, ruleY, text } from '@observablehq/plot';
import { shortened, textWidth, type Canvas } from '../figures/canvas.js';
import { axisTitled, drawPlot, labelledRows, plotFontSize, type Figure } from '../figures/plot.js';
import { biasFactor, boundsOf, type Sensitivity } from '../questions/common/check-result.js';
import { labelIn, outcomeIn, treatmentIn } from '../questions/common/labels.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { CommonResult } from '../questions/common/result.js';
import { percent, rounded } from '../wording/phrases.js';
import { errorsInBar } from './rehearsal-wording.js';

export function rehearsalPlot(canvas: Canvas, all: Rehearsal[]): Figure {
  const { palette } = canvas;
  const title = 'Errors in the rehearsal';
  const isResampled = all[0].basis === 'resampling';
  const rowHeight = 44;
  const layout = labelledRows(
    canvas,
    all.map(({ label }) => label),
    rowHeight,
  );
  // The golden ratio spreads a row's points evenly across it.
  const points = all.flatMap(({ errors }, row) =>
    errors.map((error, i) => [error, row + 0.6 * (((i * 0.618) % 1) - 0.5)]),
  );
  const means = all.map((own, row) => ({
    row,
    bias: own.bias,
    low: own.bias - errorsInBar * own.biasError,
    high: own.bias + errorsInBar * own.biasError,
    tip: `${own.label}\nbias ${rounded(own.bias, 3)}, RMSE ${rounded(own.rmse, 3)}${own.coverage === null ? '' : `, coverage ${percent(own.coverage)}`}`,
  }));
  return {
    title,
    caption: `${isResampled ? 'The spread shows how much an estimator varies, and not whether it is right' : 'An estimator without bias is centred on the line at zero'}. The bar through a mean is twice its Monte Carlo error.`,
    legend: [
      { label: 'One repeat', colour: palette.treatment },
      { label: 'Mean', colour: palette.text },
    ],
    svg: drawPlot(canvas, title, {
      ...layout,
      y: { ...layout.y, type: 'linear', domain: [all.length - 0.5, -0.5], ticks: [...all.keys()] },
      x: {
        ...axisTitled(isResampled ? 'Estimate less that from all the data' : 'Estimate less the truth'),
        nice: true,
        inset: 8,
        ticks: canvas.width / 110,
      },
      marks: [
        gridX({ ticks: canvas.width / 110 }),
        ruleX([0], { stroke: palette.muted, strokeWidth: 1.5 }),
        dot(points, { r: 2.25, fill: palette.treatment, fillOpacity: 0.5 }),
        ruleY(means, { y: 'row', x1: 'low', x2: 'high', stroke: palette.text, strokeWidth: 2 }),
        dot(means, { y: 'row', x: 'bias', r: 4, fill: palette.text, stroke: palette.background, title: 'tip' }),
      ],
    }),
  };
}

const asPercent = (share: number): string => `${Number((100 * share).toPrecision(3))}%`;

/** The shares at which a confounder has this bias factor, within a square. Each share of the treatment fixes the outcome's. */
function contourOf(factor: number, limit: number): number[][] {
  const [strength, reach] = [factor ** 2, Math.min(limit, 0.999)];
  const start = strength / (limit + strength);
  // A stub in the far corner would be all label.
  if (!(start > 0 && start < 0.9 * reach)) return [];
  return Array.from({ length: 61 }, (_, i) => start + (reach - start) * (i / 60) ** 2).map((x) => [
    x,
    (strength * (1 - x)) / x,
  ]);
}

/** The bias factor at which the interval reaches zero; 0 if it holds zero already. */
function factorOfInterval({ nonparametric }: Sensitivity, { interval }: CommonResult, scale: number): number {
  if (nonparametric)
    return biasFactor(nonparametric.robustnessValueOfInterval, nonparametric.robustnessValueOfInterval);
  return interval ? Math.max(interval[0], -interval[1], 0) / scale : 0;
}

export function sensitivityPlot(canvas: Canvas, sensitivity: Sensitivity, result: CommonResult): Figure {
  const { palette, width } = canvas;
  const title = 'What a hidden confounder could do';
  const { value, scale, robustnessValue, benchmarks } = boundsOf(sensitivity);
  const shown = benchmarks.slice(0, 4);
  const tipOf = (name: string, times: number, adjusted: number): string =>
    `${times === 1 ? 'As' : `${times} times as`} strong as ${labelIn(result, name)}: the effect could be ${rounded(adjusted, 3)}`;
  const once = shown.map((own) => ({
    ...own,
    label: shortened(labelIn(result, own.name, own.name), 20),
    tip: tipOf(own.name, 1, own.adjusted),
  }));
  // Only the strongest has its multiples drawn.
  const stronger = shown
    .slice(0, 1)
    .flatMap(({ name, multiples = [] }) =>
      multiples.slice(1).map((own) => ({ ...own, label: `${own.times}×`, tip: tipOf(name, own.times, own.adjusted) })),
    );
  const marks = [...once.slice(0, 1), ...stronger, ...once.slice(1)];
  const limit = Math.min(
    Math.max(2 * robustnessValue, ...marks.flatMap((own) => [1.2 * own.ofTreatment, 1.2 * own.ofOutcome]), 0.01),
    1,
  );
  const whole = Math.abs(value) / scale;
  const margin = factorOfInterval(sensitivity, result, scale);
  const ofInterval = contourOf(margin, limit);
  // Where the benchmarks dwarf the effect, steps of half of it would crowd the corner.
  const step = Math.max(1 / 2, Math.floor(biasFactor(limit / 2, limit / 2) / whole / 2));
  const contours = [1, ...[-2, -1, 1, 2, 3].map((steps) => 1 + steps * step)]
    .filter((share) => share === 1 || (share > 0 && Math.abs(share - margin / whole) > 0.08))
    .map((share) => ({ points: contourOf(share * whole, limit), isZero: share === 1, left: value * (1 - share) }))
    .filter(({ points }) => points.length > 0);
  type Mark = (typeof marks)[number];
  const isRight = ({ ofTreatment }: Mark): boolean => ofTreatment > 0.75 * limit;
  const room = ({ label }: Mark): number => (limit * (textWidth(label, plotFontSize) + 20)) / width;
  // Weak ones crowd the corner, so only those that stand apart are named.
  const named = marks.filter((own, i) =>
    marks
      .slice(0, i)
      .every(
        (other) =>
          Math.abs(own.ofOutcome - other.ofOutcome) > limit / 12 ||
          Math.abs(own.ofTreatment - other.ofTreatment) > Math.max(room(own), room(other)),
      ),
  );
  const axis = { domain: [0, limit], ticks: 5, tickFormat: asPercent, inset: 6 };
  const at = { x: 'ofTreatment', y: 'ofOutcome' };
  const diamond = { ...at, symbol: 'diamond', r: 4.5, title: 'tip' } as const;
  const [treatment, outcome] = [shortened(treatmentIn(result), 30), shortened(outcomeIn(result), 24)];
  const { nonparametric } = sensitivity;
  return {
    title,
    caption: `Each curve joins the confounders that could move the ${nonparametric ? 'estimate' : 'linear estimate'} to its number. Beyond the dashed one, the effect could vanish.`,
    legend: [
      { label: 'No effect left', colour: palette.fault },
      ...(ofInterval.length > 0 ? [{ label: 'Interval reaches 0', colour: palette.outcome }] : []),
      ...(once.length > 0 ? [{ label: 'As strong as a covariate', colour: palette.treatment }] : []),
      ...(stronger.length > 0
        ? [{ label: '2 or 3 times the strongest', colour: palette.treatment, hollow: true }]
        : []),
    ],
    svg: drawPlot(canvas, title, {
      height: 320,
      marginTop: 20,
      marginLeft: 58,
      x: { ...axisTitled(`Share of ${nonparametric ? 'the weights of ' : ''}${treatment} that it explains`), ...axis },
      y: { ...axisTitled(`Share of ${outcome} that it explains`), ...axis },
      marks: [
        ruleX([0], { stroke: palette.muted }),
        ruleY([0], { stroke: palette.muted }),
        line(ofInterval, { stroke: palette.outcome, strokeWidth: 2, strokeDasharray: '1 4' }),
        ...contours.map(({ points, isZero }) =>
          line(
            points,
            isZero
              ? { stroke: palette.fault, strokeWidth: 2, strokeDasharray: '6 4' }
              : { stroke: palette.muted, strokeWidth: 1 },
          ),
        ),
        ...contours.map(({ points, isZero, left }) =>
          text([points.find(([x, y]) => x >= y) ?? points[points.length - 1]], {
            text: () => (isZero ? '0' : rounded(left, 2)),
            fill: isZero ? palette.fault : palette.muted,
            stroke: palette.background,
            strokeWidth: 6,
          }),
        ),
        line(marks.slice(0, stronger.length + 1), { ...at, stroke: palette.treatment, strokeOpacity: 0.4 }),
        ...[false, true].map((side) =>
          text(
            named.filter((own) => isRight(own) === side),
            {
              ...at,
              text: 'label',
              dx: side ? -9 : 9,
              dy: -8,
              textAnchor: side ? 'end' : 'start',
              stroke: palette.background,
              fill: palette.text,
            },
          ),
        ),
        dot(stronger, { ...diamond, stroke: palette.treatment, fill: palette.background }),
        dot(once, { ...diamond, fill: palette.treatment }),
      ],
    }),
  };
}
