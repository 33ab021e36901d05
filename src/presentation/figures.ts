import type { Canvas } from '../figures/canvas.js';
import { methodFigures } from '../figures/methods.js';
import type { Figure } from '../figures/plot.js';
import type { CommonResult } from '../questions/common/result.js';
import { viewOf } from '../questions/views.js';

/** The figures that suit one estimate's results. */
export function figuresOf(canvas: Canvas, results: CommonResult[]): Figure[] {
  return [
    ...viewOf(...results).figures(canvas, results),
    ...results.flatMap((result) => methodFigures(canvas, result)),
  ];
}
