import type { Canvas } from '../../figures/canvas.js';
import { intervalPlot } from '../../figures/intervals.js';
import type { Figure } from '../../figures/plot.js';
import type { CommonResult } from './result.js';
import { effectAxisOf, flagged, nameOf } from './wording.js';

/** Each answer with its interval, on one axis. */
export function estimatesPlot(
  canvas: Canvas,
  answers: CommonResult[],
  truth?: number,
  axis = effectAxisOf(answers[0]),
): Figure {
  return intervalPlot(
    canvas,
    'Estimates',
    axis,
    answers.map((own) => ({ ...own, label: flagged(nameOf(own), own) })),
    truth === undefined ? undefined : { value: truth, name: 'the true value' },
  );
}
