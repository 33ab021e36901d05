// A run in progress.
import { gridFigure } from '../src/figures/images.js';
import { trainingPlot } from '../src/figures/methods.js';
import { describeProgress } from '../src/tasks/progress-wording.js';
import type { Live, Progress } from '../src/tasks/progress.js';
import { element, send } from './host.js';
import { Section } from './section.js';
import { button, spinner } from './toolkit.js';

/** Milliseconds between redrawings of the curves. */
const pace = 400;

export class Status {
  private readonly bar = element('progress', { max: '1', 'aria-label': 'Progress of the run' });
  private readonly activity = element('span', { class: 'hint' });
  readonly root = element(
    'div',
    { class: 'status', hidden: '' },
    spinner(),
    this.activity,
    button('Cancel', () => send({ kind: 'cancel' })),
    this.bar,
  );
  readonly learning = new Section('learning');
  private live: Live = {};
  private drawnAt = 0;

  show(progress: Progress | undefined): void {
    this.root.hidden = !progress;
    this.activity.textContent = progress ? describeProgress(progress) : '';
    this.bar.setAttribute('value', String(progress?.fraction ?? 0));
    const { losses, preview } = (this.live = progress
      ? { losses: progress.losses ?? this.live.losses, preview: progress.preview ?? this.live.preview }
      : {});
    if (progress && performance.now() - this.drawnAt < pace) return;
    this.drawnAt = performance.now();
    this.learning.show([losses?.at(-1), preview?.png], (page) =>
      page.figures((canvas) => [
        ...(losses ? [{ ...trainingPlot(canvas, { losses, bestEpoch: 0 }, ''), title: 'Loss so far' }] : []),
        ...(preview ? [gridFigure(canvas, preview, 'level')] : []),
      ]),
    );
  }
}
