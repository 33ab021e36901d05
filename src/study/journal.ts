// What an unfinished fit has done so far, kept on disk so that the same fit can go on from there.
import { createHash, randomBytes } from 'node:crypto';
import { mkdir, readFile, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { deserialize, serialize } from 'node:v8';
import { reasonOf } from '../data/text.js';
import type { Journal } from '../model/backends.js';

/** Milliseconds between writes. A shorter fit writes nothing. */
const interval = 3000;

const digestOf = (bytes: string | Uint8Array): Buffer => createHash('sha256').update(bytes).digest();

export class DiskJournal implements Journal {
  readonly folder: string;
  private readonly pending = new Map<string, () => Uint8Array>();
  private lastWritten = performance.now();
  private hasResumed = false;
  private fault?: string;

  constructor(runs: string, identity: string) {
    this.folder = join(runs, '.unfinished', identity);
  }

  /** An entry that is damaged, or that another version of Node wrote, is worked out again. */
  async recall(key: string): Promise<unknown> {
    try {
      const bytes = await readFile(join(this.folder, fileFor(key)));
      if (!digestOf(bytes.subarray(32)).equals(bytes.subarray(0, 32))) return undefined;
      const value: unknown = deserialize(bytes.subarray(32));
      this.hasResumed = true;
      return value;
    } catch {
      return undefined;
    }
  }

  async keep(key: string, value: unknown): Promise<void> {
    this.pending.set(fileFor(key), () => {
      const bytes = serialize(value);
      return Buffer.concat([digestOf(bytes), bytes]);
    });
    if (performance.now() - this.lastWritten >= interval) await this.flush();
  }

  /** A file for the user to look at, written with the next entry. */
  attach(file: string, bytes: Uint8Array): void {
    this.pending.set(file, () => bytes);
  }

  /** A failure to write loses only the means to resume, so the fit goes on. */
  async flush(): Promise<void> {
    const entries = [...this.pending];
    this.pending.clear();
    this.lastWritten = performance.now();
    for (const [file, bytesOf] of entries) {
      const draft = join(this.folder, `.draft-${randomBytes(6).toString('hex')}`);
      try {
        await mkdir(this.folder, { recursive: true });
        await writeFile(draft, bytesOf());
        await rename(draft, join(this.folder, file));
      } catch (error) {
        this.fault = reasonOf(error);
        await rm(draft, { force: true }).catch(() => undefined);
      }
    }
  }

  async discard(): Promise<void> {
    this.pending.clear();
    await rm(this.folder, { recursive: true, force: true }).catch(() => undefined);
    await rmdir(dirname(this.folder)).catch(() => undefined);
  }

  notes(): string[] {
    return [
      ...(this.hasResumed ? ['It resumed an interrupted run.'] : []),
      ...(this.fault === undefined ? [] : [`A checkpoint could not be written: ${this.fault}.`]),
    ];
  }
}

function fileFor(key: string): string {
  return digestOf(key).toString('hex', 0, 12);
}
