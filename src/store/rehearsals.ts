// The last rehearsal of each question, kept so that a report can show it.
import { mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import { digestOf } from '../tasks/codec.js';
import { replaceFile } from './files.js';

const fileOf = (runs: string, identity: string): string => join(runs, '.rehearsals', `${identity}.json`);

/** One that cannot be written is only missing from a later report. */
export async function keepRehearsal(runs: string, identity: string, results: Rehearsal[]): Promise<void> {
  const text = JSON.stringify({ format: 1, results, sha256: digestOf(JSON.stringify(results)) });
  await mkdir(join(runs, '.rehearsals'), { recursive: true })
    .then(() => replaceFile(fileOf(runs, identity), text))
    .catch(() => undefined);
}

/** Empty if there is none, or it is damaged. */
export async function recallRehearsal(runs: string, identity: string): Promise<Rehearsal[]> {
  try {
    const { results, sha256 } = JSON.parse(await readFile(fileOf(runs, identity), 'utf8')) as {
      results: Rehearsal[];
      sha256: string;
    };
    return sha256 === digestOf(JSON.stringify(results)) ? results : [];
  } catch {
    return [];
  }
}
