// What a run tells whoever is watching it.
import { setImmediate } from 'node:timers/promises';
import type { DatasetCache } from '../cohort/dataset.js';
import type { DataFacts } from '../model/facts.js';
import type { Result } from '../questions/results.js';
import type { DiskJournal } from '../store/journal.js';
import type { RunContext } from '../tasks/context.js';
import type { Live, Progress } from '../tasks/progress.js';

export interface RunMonitor {
  /** Tables that the process has read already. */
  cache?: DatasetCache;
  signal?: AbortSignal;
  onProgress?(progress: Progress): void;
  /** Called once the data are read. */
  onData?(facts: () => DataFacts): void;
  /** Called as each estimator finishes. */
  onResult?(result: Result): void;
}

/** Seconds of work before a guess at the time left is worth showing. */
const warmUp = 5;
const mostLosses = 200;

/** Gives each of a run's jobs an equal share of the progress. */
export class Reporter {
  private started = 0;
  private anchor = { seconds: performance.now() / 1000, fraction: 0 };
  private last = this.anchor;

  constructor(
    private readonly monitor: RunMonitor,
    private readonly jobs: number,
  ) {}

  next(label: string, journal?: DiskJournal): Pick<RunContext, 'checkpoint' | 'show'> {
    const { monitor } = this;
    const before = this.started++;
    let live: Live = {};
    return {
      checkpoint: async (share, detail) => {
        const fraction = (before + share) / this.jobs;
        const message = [label, detail].filter(Boolean).join(', ');
        monitor.onProgress?.({ fraction, message, secondsLeft: this.secondsLeftAt(fraction), ...live });
        live = {};
        await setImmediate();
        monitor.signal?.throwIfAborted();
      },
      show:
        monitor.onProgress &&
        ((own) => {
          const stride = Math.ceil((own.losses?.length ?? 0) / mostLosses);
          Object.assign(
            live,
            own,
            own.losses && {
              losses: Array.from({ length: Math.ceil(own.losses.length / stride) }, (_, i) => own.losses?.[i * stride]),
            },
          );
          if (own.preview) journal?.attach('preview.png', Buffer.from(own.preview.png, 'base64'));
        }),
    };
  }

  private secondsLeftAt(fraction: number): number | undefined {
    const now = { seconds: performance.now() / 1000, fraction };
    // Work that is recalled, or a quick estimator among slow ones, says nothing of the pace.
    if (fraction - this.last.fraction > 0.02 && now.seconds - this.last.seconds < 1) this.anchor = now;
    this.last = now;
    const [spent, done] = [now.seconds - this.anchor.seconds, fraction - this.anchor.fraction];
    return spent >= warmUp && done > 0 ? Math.round((spent * (1 - fraction)) / done) : undefined;
  }
}
