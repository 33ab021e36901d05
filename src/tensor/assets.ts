import { basename, dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The path of a built file, whether this code runs bundled in `dist` or from its source. */
export function distFile(name: string): string {
  const here = dirname(fileURLToPath(import.meta.url));
  return basename(here) === 'tensor' ? join(here, '../../dist', name) : join(here, name);
}
