import { setFlagsFromString } from 'node:v8';

/**
 * For processes of our own, never a library's host. The data live outside V8's heap, which stays so small that V8
 * collects all of it several times a second, on the cores that other jobs need. This lets it grow fourfold first.
 */
export function collectLessOften(): void {
  setFlagsFromString('--heap-growing-percent=300');
}
