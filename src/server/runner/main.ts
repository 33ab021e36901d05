// The process that reads data and trains, so that the language server never waits for either.
import { basename } from 'node:path';
import { init } from '../../library/init.js';
import { messageOf } from '../../model/finding.js';
import type { RunEvent } from '../../protocol/server.js';
import { DatasetCache } from '../../study/dataset.js';
import { checkData } from '../../study/inspect.js';
import { runStudy } from '../../study/run.js';
import type { FromRunner, Job, Report, ToRunner } from './messages.js';

const progressInterval = 100;
const cache = new DatasetCache();
const running = new Map<number, AbortController>();

function send(message: FromRunner): void {
  if (process.connected) process.send?.(message);
}

async function work(job: Job, signal: AbortSignal, emit: (event: RunEvent) => void): Promise<Report> {
  if (job.kind === 'init') return { findings: [], text: await init(job.path, { written: basename(job.path) }) };
  const { kind, analysis, request } = job;
  if (kind === 'check') return checkData(analysis, request, { cache, signal });
  let lastProgress = -Infinity;
  const outcome = await runStudy(analysis, request, {
    signal,
    onResult: (result) => emit({ kind: 'result', result }),
    onProgress(progress) {
      if (performance.now() - lastProgress < progressInterval) return;
      lastProgress = performance.now();
      emit({ kind: 'progress', progress });
    },
  });
  return { findings: outcome.findings };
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
