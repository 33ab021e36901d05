import { existsSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';

/** A file of the reference material, which is kept outside the repository. */
export function shared(path) {
  const file = resolve(process.env.CAUSEWAY_SHARED ?? '../shared', path);
  if (!existsSync(file))
    throw new Error(`${file} is missing. Set CAUSEWAY_SHARED to the folder that holds reference/ and data/.`);
  return file;
}

export const readShared = (path) => readFileSync(shared(path), 'utf8');
