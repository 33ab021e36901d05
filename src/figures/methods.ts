// What one kind of estimator shows of its own workings.
import { cell, dot, gridY, line, rectY, ruleX, ruleY, text } from '@observablehq/plot';
import type { Answer, FactorTable, LatentView } from '../estimators/answer.js';
import { writeName } from '../model/names.js';
import type { TrainingCurve } from '../tasks/progress.js';
import { counted, rounded } from '../wording/phrases.js';
import { seriesColours, type Canvas } from './canvas.js';
import { axisTitled, drawPlot, labelledRows, tipsAt, wholeTicks, type Figure } from './plot.js';

const mostVariables = 15;

export function methodFigures(
  canvas: Canvas,
  { neighbours, factors, latent, training, label }: Answer & { label: string },
): Figure[] {
  return [
    ...(neighbours ? [neighboursPlot(canvas, neighbours, label)] : []),
    ...(factors ? [factorsPlot(canvas, factors, label)] : []),
    ...(latent ? [latentPlot(canvas, latent, label)] : []),
    ...(training ? [trainingPlot(canvas, training, label)] : []),
  ];
}

function neighboursPlot(canvas: Canvas, neighbours: NonNullable<Answer['neighbours']>, label: string): Figure {
  const { palette } = canvas;
  const title = `Neighbours of ${label}`;
  const bars = neighbours.map(({ k, rows }) => ({
    x1: k - 0.45,
    x2: k + 0.45,
    rows,
    tip: `K = ${k}: ${counted(rows, 'row')}`,
  }));
  return {
    title,
    caption: 'Each row is matched to as many rows as it took to represent it.',
    legend: [],
    svg: drawPlot(canvas, title, {
      height: 200,
      marginLeft: 58,
      x: { ...axisTitled('K, the number of matches'), ...wholeTicks, inset: 6 },
      y: { ...axisTitled('Rows'), nice: true, ticks: 5 },
      marks: [
        gridY({ ticks: 5 }),
        rectY(bars, { x1: 'x1', x2: 'x2', y: 'rows', title: 'tip', fill: palette.treatment }),
        ruleY([0], { stroke: palette.muted }),
      ],
    }),
  };
}

function factorsPlot(canvas: Canvas, { variables, latents, ratios }: FactorTable, label: string): Figure {
  const { palette } = canvas;
  const title = `What the latents of ${label} capture`;
  const shown = [...variables.keys()]
    .sort((a, b) => Math.max(...ratios[b]) - Math.max(...ratios[a]))
    .slice(0, mostVariables)
    .sort((a, b) => a - b);
  const cells = shown.flatMap((variable, row) =>
    latents.map((latent, j) => ({ row, latent, ratio: ratios[variable][j] })),
  );
  const layout = labelledRows(
    canvas,
    shown.map((variable) => writeName(variables[variable])),
    24,
  );
  const cut =
    variables.length > shown.length ? ` These are the ${shown.length} strongest of ${variables.length} variables.` : '';
  const aims = latents.includes('z5')
    ? 'z1 is meant to hold causes of the outcome alone, z5 confounders, and z3 causes of the treatment.'
    : 'z1 is meant to hold the causes of the outcome.';
  return {
    title,
    caption: `A latent's response to one variable, over its response to all. ${aims}${cut}`,
    legend: [],
    svg: drawPlot(canvas, title, {
      ...layout,
      marginBottom: 28,
      y: { ...layout.y, type: 'band', padding: 0.06 },
      x: { label: null, tickSize: 0, padding: 0.03 },
      marks: [
        cell(cells, {
          x: 'latent',
          y: 'row',
          fill: palette.treatment,
          fillOpacity: ({ ratio }: { ratio: number }) => 0.04 + 0.46 * Math.min(ratio, 1),
        }),
        text(cells, { x: 'latent', y: 'row', text: ({ ratio }: { ratio: number }) => ratio.toFixed(2) }),
      ],
    }),
  };
}

function latentPlot(canvas: Canvas, { name, caption, axes, groups }: LatentView, label: string): Figure {
  const title = `The ${name} that ${label} recovered`;
  const colours = seriesColours(canvas.palette);
  // Past the last colour, points are hollow.
  const legend = groups.map((group, i) => ({
    label: group.label,
    colour: colours[i % colours.length],
    hollow: Math.floor(i / colours.length) % 2 === 1,
  }));
  return {
    title,
    caption,
    legend,
    svg: drawPlot(canvas, title, {
      height: 280,
      marginLeft: 58,
      x: { ...axisTitled(axes[0]), inset: 8, ticks: canvas.width / 110 },
      y: { ...axisTitled(axes[1]), inset: 6, ticks: 5 },
      marks: [
        gridY({ ticks: 5 }),
        ...groups.map(({ points }, i) =>
          dot(points, {
            r: 2.25,
            opacity: 0.6,
            strokeWidth: 1,
            [legend[i].hollow ? 'stroke' : 'fill']: legend[i].colour,
          }),
        ),
      ],
    }),
  };
}

export function trainingPlot(canvas: Canvas, { losses, bestEpoch }: TrainingCurve, label: string): Figure {
  const { palette } = canvas;
  const title = `Training of ${label}`;
  const isValidated = losses.some(({ validation }) => validation !== null);
  const curve = { x: 'epoch', strokeWidth: 1.75, marker: losses.length === 1 };
  return {
    title,
    caption: `${bestEpoch > 0 && isValidated ? `The weights of epoch ${bestEpoch}, at the dashed line, were kept. ` : ''}Of several networks, one is shown.`,
    legend: [
      { label: 'Training rows', colour: palette.control },
      ...(isValidated ? [{ label: 'Validation rows', colour: palette.treatment }] : []),
    ],
    svg: drawPlot(canvas, title, {
      height: 210,
      marginLeft: 58,
      x: { ...axisTitled('Epoch'), ...wholeTicks },
      y: { ...axisTitled('Loss'), nice: true, ticks: 5 },
      marks: [
        gridY({ ticks: 5 }),
        ruleX(bestEpoch > 0 && isValidated ? [bestEpoch] : [], { stroke: palette.muted, strokeDasharray: '4 3' }),
        line(losses, { ...curve, y: 'training', stroke: palette.control }),
        line(losses, { ...curve, y: 'validation', stroke: palette.treatment }),
        tipsAt(
          losses.filter((_, i) => i % Math.ceil(losses.length / 60) === 0),
          'epoch',
          isValidated ? 'validation' : 'training',
          ({ epoch, training, validation }) => `Epoch ${epoch}: ${rounded(validation ?? training, 3)}`,
        ),
      ],
    }),
  };
}
