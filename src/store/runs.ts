// Stored runs must open in every later release: see docs/command-line.md.
import { basename, dirname, join, resolve } from 'node:path';
import { randomBytes } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { reasonOf } from '../data/text.js';
import type { Diagnostic } from '../model/diagnostic.js';
import { InputError, UsageError } from '../model/finding.js';
import type { StoredFit } from '../questions/kinds.js';
import type { UnplacedResult } from '../questions/results.js';
import { digestOf } from '../tasks/codec.js';
import { unfinishedFolder } from './journal.js';

/** The content of `run.json`. */
export interface StoredRun {
  format: 1;
  created: string;
  /** The same for the results of one command. */
  batch?: string;
  /** A digest of all that decided the result. */
  identity?: string;
  /** The warnings on its estimate, and the estimator's own, which are among them unless they are accepted. */
  diagnostics?: Diagnostic[];
  warnings?: string[];
  model: { file: string; text: string };
  data: { file: string; sha256: string };
  result: UnplacedResult;
  /** The SHA-256 of each other file in the folder. */
  files: Record<string, string | undefined>;
  /** That of all the other fields, as JSON without spaces. */
  sha256?: string;
}

const fittedFile = 'fitted.json';
const arrayTypes = { Float64Array, Float32Array, Int32Array, Uint16Array, Uint8Array };

/** Arrays keep every bit, as little-endian base64. */
function packed(_: string, value: unknown): unknown {
  if (value instanceof ArrayBuffer) return { $array: 'ArrayBuffer', base64: Buffer.from(value).toString('base64') };
  if (!ArrayBuffer.isView(value)) return value;
  return {
    $array: value.constructor.name,
    base64: Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('base64'),
  };
}

function unpacked(
  _: string,
  value: { $array?: keyof typeof arrayTypes | 'ArrayBuffer'; base64: string } | null,
): unknown {
  if (!value?.$array) return value;
  const { buffer } = Uint8Array.from(Buffer.from(value.base64, 'base64'));
  return value.$array === 'ArrayBuffer' ? buffer : new arrayTypes[value.$array](buffer);
}

/** Writes a run into a new folder of `directory`, whole or not at all, and returns that folder. `tables` are CSV and PNG files, by name. */
export async function storeRun(
  directory: string,
  run: Omit<StoredRun, 'format' | 'created' | 'files'>,
  fitted?: StoredFit,
  tables: Record<string, string | Uint8Array> = {},
): Promise<string> {
  const created = new Date().toISOString();
  const words = [
    created.replace(/[-:]|\..*/g, ''),
    run.result.estimate,
    run.result.estimator,
    randomBytes(3).toString('hex'),
  ];
  const name = words.map((word) => word.replace(/[^\p{L}\p{N}_]+/gu, '_').slice(0, 40)).join('-');
  const draft = join(directory, `.draft-${name}`);
  const others = Object.entries({ ...tables, ...(fitted && { [fittedFile]: JSON.stringify(fitted, packed) }) });
  const stored: StoredRun = {
    format: 1,
    created,
    ...run,
    files: Object.fromEntries(others.map(([file, text]) => [file, digestOf(text)])),
  };
  stored.sha256 = digestOf(JSON.stringify(stored));
  await mkdir(draft, { recursive: true });
  try {
    for (const [file, text] of [...others, ['run.json', `${JSON.stringify(stored, null, 2)}\n`] as const])
      await writeFile(join(draft, file), text, { flush: true });
    await rename(draft, join(directory, name));
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
  await sweep(directory, '.draft-', 1).catch(() => undefined);
  await sweep(join(directory, unfinishedFolder), '', 30).catch(() => undefined);
  return join(directory, name);
}

/** Removes what killed runs left behind, once it is too old for any run to be at work on it or to want it. */
async function sweep(directory: string, start: string, days: number): Promise<void> {
  for (const name of await readdir(directory)) {
    const path = join(directory, name);
    if (name.startsWith(start) && Date.now() - (await stat(path)).mtimeMs > days * 86_400_000)
      await rm(path, { recursive: true, force: true });
  }
}

/** The folders that may be runs, the latest first. */
export async function runsIn(directory: string): Promise<string[]> {
  const names = await readdir(directory).catch(() => []);
  return names
    .filter((name) => /^\d{8}T/.test(name))
    .sort()
    .reverse()
    .map((name) => join(directory, name));
}

function damage(folder: string, reason: string): InputError {
  return new InputError('data-unreadable', `The run in ${folder} is damaged: ${reason}. Run its estimate again.`);
}

export async function readRun(folder: string): Promise<StoredRun> {
  const text = await readFile(join(folder, 'run.json'), 'utf8').catch((error: unknown) => {
    throw new UsageError(
      `${folder} is not a stored run, as its run.json cannot be read: ${reasonOf(error)}. Name one of the folders in .causeway.`,
    );
  });
  let parsed: unknown;
  try {
    parsed = JSON.parse(text);
  } catch {
    throw damage(folder, 'run.json is not JSON');
  }
  const z = await import('zod/mini');
  const format = z.object({ format: z.number() }).safeParse(parsed).data?.format;
  if (format !== undefined && format > 1)
    throw new InputError(
      'data-unreadable',
      `The run in ${folder} has format ${format}, which needs a later release of Causeway.`,
    );
  const shape = z.object({
    format: z.literal(1),
    created: z.string(),
    model: z.object({ file: z.string(), text: z.string() }),
    data: z.object({ sha256: z.string() }),
    result: z.object({
      estimate: z.string(),
      estimator: z.string(),
      estimand: z.string(),
      label: z.string(),
      seed: z.number(),
      value: z.number(),
      interval: z.nullable(z.tuple([z.number(), z.number()])),
      notes: z.array(z.string()),
    }),
    files: z.optional(z.record(z.string(), z.string())),
  });
  const fault = shape.safeParse(parsed).error?.issues[0];
  if (fault) throw damage(folder, `run.json lacks a valid ${fault.path.join('.') || 'record'}`);
  const { sha256, ...record } = parsed as StoredRun;
  if (sha256 !== undefined && sha256 !== digestOf(JSON.stringify(record)))
    throw damage(folder, 'run.json has changed since it was written');
  return { files: {}, ...(parsed as object) } as StoredRun;
}

/** Whether each file that a run lists is as it was written. */
export async function isIntact(folder: string, { files }: StoredRun): Promise<boolean> {
  for (const [file, sha256] of Object.entries(files))
    if ((await readFile(join(folder, file)).then(digestOf, () => undefined)) !== sha256) return false;
  return true;
}

/** Opens a run's folder, or its `run.json`. */
export async function openRun(path: string): Promise<{ run: StoredRun; fitted?: StoredFit }> {
  const folder = basename(path) === 'run.json' ? dirname(path) : path;
  const run = await readRun(folder);
  if (run.files[fittedFile] === undefined) return { run };
  const models = await readFile(join(folder, fittedFile), 'utf8').catch((error: unknown) => {
    throw damage(folder, `${fittedFile} cannot be read: ${reasonOf(error)}`);
  });
  if (digestOf(models) !== run.files[fittedFile])
    throw damage(folder, `${fittedFile} has changed since it was written`);
  return { run, fitted: JSON.parse(models, unpacked) as StoredFit };
}

/** Where runs are stored, if they are. */
export function runsFolderOf({ out, modelPath }: { out?: string | false; modelPath: string }): string | undefined {
  if (out === false) return undefined;
  return out === undefined ? resolve(dirname(modelPath), '.causeway') : resolve(out);
}
