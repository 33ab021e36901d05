import { readFile } from 'node:fs/promises';
import { InputError, messageOf } from '../model/finding.js';

const reasons = new Map([
  ['ENOENT', 'there is no such file'],
  ['ENOTDIR', 'part of its path is not a folder'],
  ['EISDIR', 'it is a folder'],
  ['EACCES', 'permission is denied'],
  ['EROFS', 'the disk is read-only'],
  ['EPERM', 'permission is denied'],
  ['EDQUOT', 'the disk quota is used up'],
  ['EFBIG', 'the file would be too large'],
  ['ENOSPC', 'the disk is full'],
]);

/** Why a file operation failed, in plain words. */
export function reasonOf(error: unknown): string {
  return reasons.get((error as NodeJS.ErrnoException).code ?? '') ?? messageOf(error);
}

export async function readBytes(path: string, shown: string): Promise<Uint8Array> {
  try {
    return await readFile(path);
  } catch (error) {
    throw new InputError('data-unreadable', `${shown} cannot be read: ${reasonOf(error)}.`);
  }
}

/** UTF-8, or UTF-16 where a byte-order mark says so. The mark is removed. */
export function decodeText(bytes: Uint8Array, shown: string): string {
  const mark = (bytes[0] << 8) | bytes[1];
  const encoding = mark === 0xfffe ? 'utf-16le' : mark === 0xfeff ? 'utf-16be' : 'utf-8';
  if (encoding === 'utf-8' && bytes.subarray(0, 4096).includes(0)) {
    throw new InputError('data-unreadable', `${shown} is not plain text. Save it as text in UTF-8.`);
  }
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    const loose = new TextDecoder(encoding).decode(bytes);
    const line = loose.slice(0, loose.indexOf('\uFFFD')).split('\n').length;
    throw new InputError(
      'data-unreadable',
      `Line ${line} of ${shown} is not valid ${encoding.toUpperCase()}. Save the file as UTF-8.`,
    );
  }
}
