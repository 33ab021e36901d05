import { randomBytes } from 'node:crypto';
import { mkdir, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Result } from '../model/result.js';

/** The content of `run.json`. Stored runs must open in every later release: see docs/command-line.md. */
export interface StoredRun {
  format: 1;
  created: string;
  model: { file: string; text: string };
  data: { file: string; sha256: string };
  result: Omit<Result, 'run'>;
}

/** Writes a run into a new folder of `directory`, whole or not at all, and returns that folder. */
export async function storeRun(directory: string, run: Omit<StoredRun, 'format' | 'created'>): Promise<string> {
  const created = new Date().toISOString();
  const words = [
    created.replace(/[-:]|\..*/g, ''),
    run.result.estimate,
    run.result.estimator,
    randomBytes(3).toString('hex'),
  ];
  const name = words.map((word) => word.replace(/[^\p{L}\p{N}_]+/gu, '_').slice(0, 40)).join('-');
  const draft = join(directory, `.draft-${name}`);
  const stored: StoredRun = { format: 1, created, ...run };
  await mkdir(draft, { recursive: true });
  try {
    await writeFile(join(draft, 'run.json'), `${JSON.stringify(stored, null, 2)}\n`, { flush: true });
    await rename(draft, join(directory, name));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  return join(directory, name);
}
