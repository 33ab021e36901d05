// Plots of how far an answer can be trusted: a rehearsal's errors, and the reach of a hidden confounder.
import { dot, gridX, line, ruleX, ruleY, text } from '@observablehq/plot';
import type { Sensitivity } from '../model/checks.js';
import { writeName } from '../model/names.js';
import type { Rehearsal } from '../model/rehearsal.js';
import type { Result } from '../model/result.js';
import { percent, rounded } from '../model/wording.js';
import { shortened, type Canvas } from './canvas.js';
import { axisTitled, drawPlot, labelledRows, type Figure } from './plot.js';

export function rehearsalPlot(canvas: Canvas, all: Rehearsal[]): Figure {
  const { palette } = canvas;
  const title = 'Errors in the rehearsal';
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
    low: own.bias - 2 * own.biasError,
    high: own.bias + 2 * own.biasError,
    tip: `${own.label}\nbias ${rounded(own.bias, 3)}, RMSE ${rounded(own.rmse, 3)}${own.coverage === null ? '' : `, coverage ${percent(own.coverage)}`}`,
  }));
  return {
    title,
    caption:
      'An estimator without bias is centred on the line at zero. The bar through a mean is twice its Monte Carlo error.',
    legend: [
      { label: 'One repeat', colour: palette.treatment },
      { label: 'Mean', colour: palette.text },
    ],
    svg: drawPlot(canvas, title, {
      ...layout,
      y: { ...layout.y, type: 'linear', domain: [all.length - 0.5, -0.5], ticks: [...all.keys()] },
      x: { ...axisTitled('Estimate less the truth'), nice: true, inset: 8, ticks: canvas.width / 110 },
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

/** The contours have a closed form: a bias fixes the outcome's share at each share of the treatment. */
export function sensitivityPlot(
  canvas: Canvas,
  { linear, benchmarks, robustnessValue }: Sensitivity,
  { treatment, outcome }: Result,
): Figure {
  const { palette } = canvas;
  const title = 'What a hidden confounder could do';
  const shown = benchmarks.slice(0, 4);
  const limit = Math.min(
    Math.max(2 * robustnessValue, ...shown.flatMap((own) => [1.25 * own.ofTreatment, 1.25 * own.ofOutcome]), 0.01),
    1,
  );
  const reach = Math.min(limit, 0.999);
  const contours = [0.25, 0.5, 0.75, 1, 1.5, 2].flatMap((share) => {
    const strength = ((share * linear.value) / linear.se) ** 2 / linear.freedom;
    const start = strength / (limit + strength);
    const points = Array.from({ length: 61 }, (_, i) => start + (reach - start) * (i / 60) ** 2).map((x) => [
      x,
      (strength * (1 - x)) / x,
    ]);
    return start > 0 && start < reach ? [{ points, isZero: share === 1, left: linear.value * (1 - share) }] : [];
  });
  const marks = shown.map((own) => ({
    ...own,
    tip: `As strong as ${writeName(own.name)}: the effect could be ${rounded(own.adjusted, 3)}`,
  }));
  const isRight = ({ ofTreatment }: (typeof marks)[number]): boolean => ofTreatment > 0.75 * limit;
  // Weak ones crowd the corner, so only those that stand apart are named.
  const named = marks.filter((own, i) =>
    marks
      .slice(0, i)
      .every(
        (other) =>
          Math.abs(own.ofOutcome - other.ofOutcome) > limit / 18 ||
          Math.abs(own.ofTreatment - other.ofTreatment) > limit / 4,
      ),
  );
  const axis = { domain: [0, limit], ticks: 5, tickFormat: asPercent, inset: 6 };
  return {
    title,
    caption:
      'Each curve joins the confounders that could move the linear estimate to its number. Beyond the dashed one, the effect could vanish.',
    legend: [
      { label: 'No effect left', colour: palette.fault },
      ...(marks.length > 0 ? [{ label: 'As strong as an observed variable', colour: palette.treatment }] : []),
    ],
    svg: drawPlot(canvas, title, {
      height: 320,
      marginLeft: 58,
      x: { ...axisTitled(`Share of ${shortened(treatment, 30)} that it explains`), ...axis },
      y: { ...axisTitled(`Share of ${shortened(outcome, 24)} that it explains`), ...axis },
      marks: [
        ruleX([0], { stroke: palette.muted }),
        ruleY([0], { stroke: palette.muted }),
        ...contours.flatMap(({ points, isZero, left }) => [
          line(
            points,
            isZero
              ? { stroke: palette.fault, strokeWidth: 2, strokeDasharray: '6 4' }
              : { stroke: palette.muted, strokeWidth: 1 },
          ),
          text([points.find(([x, y]) => x >= y) ?? points[points.length - 1]], {
            text: () => (isZero ? '0' : rounded(left, 2)),
            fill: isZero ? palette.fault : palette.muted,
            stroke: palette.background,
            strokeWidth: 6,
          }),
        ]),
        dot(marks, {
          x: 'ofTreatment',
          y: 'ofOutcome',
          symbol: 'diamond',
          r: 4.5,
          fill: palette.treatment,
          title: 'tip',
        }),
        ...[false, true].map((side) =>
          text(
            named.filter((own) => isRight(own) === side),
            {
              x: 'ofTreatment',
              y: 'ofOutcome',
              text: ({ name }: (typeof marks)[number]) => shortened(name, 20),
              dx: side ? -9 : 9,
              dy: -7,
              textAnchor: side ? 'end' : 'start',
              stroke: palette.background,
              fill: palette.text,
            },
          ),
        ),
      ],
    }),
  };
}
