import { analyse } from '../../language/analyse.js';
import { decodeText, readBytes } from '../data/text.js';
import type { Analysis } from '../model/analysis.js';
import { diagnosticsOf, ModelError } from '../model/diagnostic.js';
import { InputError, messageOf, stopsEverything, UsageError, type Finding } from '../model/finding.js';
import { isForeignText } from '../model/foreign.js';
import { limits } from '../model/limits.js';

export interface ModelOptions {
  /** The model's text, in place of the file's. The path then only says where relative data paths start. */
  text?: string;
}

/** A file that cannot be opened is wrong usage; one that is not text throws an `InputError`. */
export async function readText(path: string): Promise<string> {
  const bytes = await readBytes(path, path).catch((error: unknown) => {
    throw new UsageError(messageOf(error));
  });
  return decodeText(bytes, path);
}

/** Undefined for a file in another language. */
export async function loadIfModel(path: string, options: ModelOptions): Promise<Analysis | undefined> {
  try {
    const text = options.text ?? (await readText(path));
    return isForeignText(text) ? undefined : analyse(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return { ...analyse(''), findings: [{ code: 'syntax', message: error.message, span: { start: 0, end: 0 } }] };
  }
}

export async function load(path: string, options: ModelOptions): Promise<Analysis> {
  const analysis = await loadIfModel(path, options);
  if (!analysis)
    throw new UsageError(`${path} is not a Causeway model: it starts like a Scheme program or a tree-sitter query.`);
  return analysis;
}

/** Throws the findings that leave the model in doubt, if there are any. */
export function requireSound(path: string, text: string, findings: Finding[]): void {
  const faults = findings.filter(stopsEverything);
  if (faults.length > 0) throw new ModelError(path, diagnosticsOf(text, faults));
}

export function requireSeed(seed: number | undefined): void {
  if (seed === undefined || (Number.isInteger(seed) && seed >= 0 && seed <= limits.seed)) return;
  throw new UsageError(`The seed must be a whole number from 0 to ${limits.seed}.`);
}
