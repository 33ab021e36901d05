import { createHash, type Hash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import { whole } from '../../wording/phrases.js';
import { reasonOf } from '../text.js';

const mebibyte = 2 ** 20;

/** The bytes of a data file, unpacked if it is gzipped. */
export class DataFile {
  isGzipped = false;
  /** The first bytes, which tell its format. */
  head: Buffer = Buffer.alloc(0);
  /** Of the file as it lies, once it has been read to its end. */
  sha256 = '';

  private constructor(
    private readonly path: string,
    readonly shown: string,
    readonly size: number,
  ) {}

  static async open(path: string, shown: string, size: number): Promise<DataFile> {
    const file = new DataFile(path, shown, size);
    file.head = await file.first(mebibyte);
    file.isGzipped = file.head[0] === 0x1f && file.head[1] === 0x8b;
    if (file.isGzipped) file.head = await file.first(mebibyte);
    return file;
  }

  get isAllInHead(): boolean {
    return this.head.length < mebibyte;
  }

  /** A chunk is good only until the next one. */
  async *chunks(): AsyncGenerator<Buffer, void> {
    const hash = createHash('sha256');
    const stored = this.storedChunks(hash);
    const copies = async function* (): AsyncGenerator<Buffer> {
      for await (const chunk of stored) yield Buffer.from(chunk);
    };
    const stream = this.isGzipped
      ? pipeline(copies, createGunzip({ chunkSize: mebibyte / 4 }), () => undefined)
      : stored;
    const most = this.isGzipped
      ? Math.min(limits.streamedBytes, Math.max(64 * mebibyte, limits.packingRatio * this.size))
      : limits.streamedBytes;
    let bytes = 0;
    try {
      for await (const chunk of stream as AsyncIterable<Buffer>) {
        if ((bytes += chunk.length) > most || this.size > most) throw this.tooLarge(most);
        yield chunk;
      }
      this.sha256 = hash.digest('hex');
    } catch (error) {
      if (error instanceof InputError) throw error;
      const reason = (error as NodeJS.ErrnoException).code?.startsWith('Z_')
        ? 'its gzip packing is damaged or cut short'
        : reasonOf(error);
      throw new InputError('data-unreadable', `${this.shown} cannot be read: ${reason}.`);
    } finally {
      await stored.return();
    }
  }

  /** One buffer serves them all, since new ones would pile up faster than they are collected. */
  private async *storedChunks(hash: Hash): AsyncGenerator<Buffer, void> {
    const handle = await open(this.path);
    try {
      const buffer = Buffer.allocUnsafe(mebibyte);
      for (let count; (count = (await handle.read(buffer, 0, mebibyte)).bytesRead) > 0;) {
        hash.update(buffer.subarray(0, count));
        yield buffer.subarray(0, count);
      }
    } finally {
      await handle.close();
    }
  }

  /** All of it, for a format that cannot be streamed. */
  async whole(): Promise<Buffer> {
    const bytes = this.size > limits.heldBytes ? undefined : await this.first(limits.heldBytes + 1);
    if (!bytes || bytes.length > limits.heldBytes) throw this.tooLarge(limits.heldBytes);
    return bytes;
  }

  tooLarge(most: number): InputError {
    return new InputError(
      'limit',
      `${this.shown} takes more than ${whole(most / mebibyte)} MiB when unpacked. Save the columns that you need as plain CSV.`,
    );
  }

  private async first(count: number): Promise<Buffer> {
    const parts: Buffer[] = [];
    let length = 0;
    for await (const chunk of this.chunks()) {
      parts.push(Buffer.from(chunk));
      if ((length += chunk.length) >= count) break;
    }
    return Buffer.concat(parts);
  }
}
