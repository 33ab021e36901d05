import { fileURLToPath } from 'node:url';

/** The path of a built file, which lies beside the bundled code. */
export function distFile(name: string): string {
  return fileURLToPath(new URL(name, import.meta.url));
}
