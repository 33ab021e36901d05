import { methodFigures } from '../../src/figures/methods.js';
import { viewOf } from '../../src/questions/views.js';

/** Every figure of one estimate's results. */
export function figuresOf(canvas, results) {
  const view = viewOf(...results);
  return [
    ...[view.figures, view.furtherFigures, view.diagnosticFigures].flatMap((draw) => draw?.(canvas, results) ?? []),
    ...results.flatMap((result) => methodFigures(canvas, result)),
  ];
}
