// The process that reads data and trains, so that the language server never waits for either.
import { basename } from 'node:path';
import { DatasetCache } from '../../cohort/dataset.js';
import { init, summariseColumns } from '../../library/init.js';
import { reportOn } from '../../library/report.js';
import { messageOf } from '../../model/finding.js';
import type { RunEvent } from '../../protocol/server.js';
import { checkData } from '../../study/inspect.js';
import { prepareToRun } from '../../study/preparation.js';
import type { RunMonitor } from '../../study/progress.js';
import { runStudy } from '../../study/run.js';
import { collectLessOften } from '../../tasks/collector.js';
import type { Live } from '../../tasks/progress.js';
import type { FromRunner, Job, Report, ToRunner } from './messages.js';

collectLessOften();

const progressInterval = 100;
const cache = new DatasetCache();
let prepared: Promise<void> | undefined;
const running = new Map<number, AbortController>();

function send(message: FromRunner): void {
  if (process.connected) process.send?.(message);
}

async function work(job: Job, signal: AbortSignal, emit: (event: RunEvent) => void): Promise<Report> {
  if ('path' in job)
    return job.kind === 'init'
      ? { findings: [], text: await init(job.path, { ...job.roles, written: basename(job.path) }) }
      : { findings: [], columns: await summariseColumns(job.path) };
  const { kind, analysis, request } = job;
  if (kind === 'prepare') {
    prepared = prepareToRun(analysis, request, cache).catch(() => undefined);
    return { findings: [] };
  }
  if (kind === 'check') return checkData(analysis, request, { cache, signal });
  await prepared;
  let [lastProgress, unsent]: [number, Live] = [-Infinity, {}];
  const monitor: RunMonitor = {
    signal,
    cache,
    onResult: (result) => emit({ kind: 'result', result }),
    onProgress(progress) {
      unsent = { losses: progress.losses ?? unsent.losses, preview: progress.preview ?? unsent.preview };
      if (performance.now() - lastProgress < progressInterval) return;
      emit({ kind: 'progress', progress: { ...progress, ...unsent } });
      [lastProgress, unsent] = [performance.now(), {}];
    },
  };
  if (kind === 'rehearse') {
    const { findings, results } = await (
      await import('../../study/rehearsal/rehearse.js')
    ).rehearseStudy(analysis, request, monitor);
    return { findings, rehearsals: results };
  }
  const { findings, html }: Report = await (kind === 'report' ? reportOn : runStudy)(analysis, request, monitor);
  return { findings, html };
}

process.on('message', (message: ToRunner) => {
  const { id } = message;
  if (message.kind === 'abort') {
    running.get(id)?.abort();
    return;
  }
  const controller = new AbortController();
  running.set(id, controller);
  work(message.job, controller.signal, (event) => send({ id, kind: 'event', event }))
    .then((report) => send({ id, kind: 'done', report }))
    .catch((error: unknown) => send({ id, kind: 'failed', message: messageOf(error) }))
    .finally(() => running.delete(id));
});

process.on('disconnect', () => process.exit());
