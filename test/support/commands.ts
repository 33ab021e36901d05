import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { resolve } from 'node:path';
import { onTestFinished, vi } from 'vitest';

/** Starts a program that ends with the test. `ended` gives its exit code. */
export function start(program, words, options = {}) {
  const child = spawn(program, words, options);
  const own = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([code]) => code) };
  for (const name of ['stdout', 'stderr']) child[name].on('data', (chunk) => (own[name] += chunk));
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await own.ended;
  });
  return own;
}

export const causeway = (words, options = {}) =>
  start(process.execPath, [resolve('bin/causeway.js'), ...words], options);

export const eventually = (check) => vi.waitFor(check, { timeout: 60_000, interval: 20 });

export async function finished(words, options = {}) {
  const own = causeway(words, options);
  return { code: await own.ended, stdout: own.stdout, stderr: own.stderr };
}

/** Results without what differs from run to run. */
export const timeless = (results) =>
  JSON.parse(
    JSON.stringify(results, (name, value) => (['seconds', 'secondsError', 'run'].includes(name) ? undefined : value)),
  );
