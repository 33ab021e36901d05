// What an unfinished fit has done so far, kept on disk so that the same fit can go on from there.
import { randomBytes } from 'node:crypto';
import { mkdir, readFile, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { reasonOf } from '../data/text.js';
import { digestOf, joined, pack, split, unpack } from '../tasks/codec.js';
import type { Journal } from '../tasks/context.js';

export const unfinishedFolder = '.unfinished';
/** The least milliseconds between writes, so that a short fit writes nothing; and the most of the time that writing may take. */
const pace = { interval: 3000, share: 0.03 };

export class DiskJournal implements Journal {
  readonly folder: string;
  private readonly pending = new Map<string, () => Uint8Array>();
  private due = performance.now() + pace.interval;
  private hasResumed = false;
  private fault?: string;

  constructor(runs: string, identity: string) {
    this.folder = join(runs, unfinishedFolder, identity);
  }

  /** An entry that is damaged is worked out again. */
  async recall(key: string): Promise<unknown> {
    try {
      const bytes = await readFile(join(this.folder, fileFor(key)));
      if (digestOf(bytes.subarray(64)) !== bytes.toString('latin1', 0, 64)) return undefined;
      const value = unpack(split(bytes.subarray(64)));
      this.hasResumed = true;
      return value;
    } catch {
      return undefined;
    }
  }

  async keep(key: string, value: unknown): Promise<void> {
    this.pending.set(fileFor(key), () => {
      const bytes = joined(pack(value));
      return Buffer.concat([Buffer.from(digestOf(bytes)), bytes]);
    });
    if (performance.now() >= this.due) await this.flush();
  }

  /** A file for the user to look at, written with the next entry. */
  attach(file: string, bytes: Uint8Array): void {
    this.pending.set(file, () => bytes);
  }

  /** A failure to write loses only the means to resume, so the fit goes on. */
  async flush(): Promise<void> {
    const entries = [...this.pending];
    this.pending.clear();
    const started = performance.now();
    this.due = Infinity;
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
    this.due = performance.now() + Math.max(pace.interval, (performance.now() - started) / pace.share);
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
  return digestOf(key).slice(0, 24);
}
