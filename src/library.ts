import { analyse } from '../language/analyse.js';
import { decodeText, readBytes } from './data/text.js';
import type { Analysis, Identification } from './model/analysis.js';
import type { BackendChoice } from './model/backends.js';
import { inSourceOrder, InputError, messageOf, stopsEverything, UsageError } from './model/finding.js';
import { isForeignText } from './model/foreign.js';
import { limits } from './model/limits.js';
import { diagnosticOf, type CheckReport, type FileReport, type RunReport } from './model/report.js';
import type { Progress } from './model/result.js';
import { listNames } from './model/wording.js';
import { checkData } from './study/inspect.js';
import { runStudy } from './study/run.js';

export interface CheckOptions {
  /** The model's text, in place of the file's. The path then only says where relative data paths start. */
  text?: string;
  /** A data file to read in place of the model's own. */
  data?: string;
  signal?: AbortSignal;
}

export interface RunOptions extends CheckOptions {
  /** The one estimate to run. */
  estimate?: string;
  /** Overrides the model's seeds. */
  seed?: number;
  /** The folder for stored runs: `.causeway` beside the model by default. False stores nothing. */
  out?: string | false;
  /** What trains networks. The default is CAUSEWAY_BACKEND, or else `auto`. */
  backend?: BackendChoice;
  /** The folder of @tensorflow/tfjs-node. The default is CAUSEWAY_TENSORFLOW_PATH, or else a search from the model's folder. */
  tensorflowPath?: string;
  onProgress?: (progress: Progress) => void;
}

/** Every diagnostic of one or more model files, those from their data included. */
export async function check(paths: string | string[], options: CheckOptions = {}): Promise<CheckReport> {
  const files: FileReport[] = [];
  for (const path of [paths].flat()) files.push(await checkFile(path, options));
  return { format: 1, files };
}

/** Runs a model's estimates. Those that an error concerns are left out, and the diagnostics say why. */
export async function run(path: string, options: RunOptions = {}): Promise<RunReport> {
  const { estimate, seed, out, data, backend, tensorflowPath, signal, onProgress } = options;
  if (seed !== undefined && !(Number.isInteger(seed) && seed >= 0 && seed <= limits.seed)) {
    throw new UsageError(`The seed must be a whole number from 0 to ${limits.seed}.`);
  }
  const analysis = await load(path, options);
  if (!analysis)
    throw new UsageError(`${path} is not a Causeway model: it starts like a Scheme program or a tree-sitter query.`);
  const names = analysis.estimates.map(({ name }) => name);
  // A broken file may hold the estimate in text that does not parse; its errors are then the better answer.
  if (estimate !== undefined && !names.includes(estimate) && !analysis.findings.some(stopsEverything)) {
    throw new UsageError(`${path} has no estimate called ${estimate}. It has ${listNames(names) || 'none'}.`);
  }
  const { findings, results } = await runStudy(
    analysis,
    { modelPath: path, dataPath: data, estimate, seed, out, backend, tensorflowPath },
    { signal, onProgress },
  );
  return { format: 1, diagnostics: findings.map((finding) => diagnosticOf(analysis.model.text, finding)), results };
}

async function checkFile(path: string, options: CheckOptions): Promise<FileReport> {
  const analysis = await load(path, options);
  if (!analysis) return { path, diagnostics: [], estimates: [], skipped: true };
  const fromData = await checkData(analysis, { modelPath: path, dataPath: options.data }, { signal: options.signal });
  const findings = inSourceOrder([...analysis.findings, ...fromData]);
  const identificationOf = (name: string): Identification =>
    analysis.questions.find(({ identification }) => identification.name === name)?.identification ?? {
      name,
      identified: false,
      strategy: 'none',
      adjust: [],
      minimalSets: [],
      formula: null,
    };
  return {
    path,
    diagnostics: findings.map((finding) => diagnosticOf(analysis.model.text, finding)),
    estimates: analysis.estimates.map(({ name }) => identificationOf(name)),
  };
}

/** Undefined for a file in another language. */
async function load(path: string, options: CheckOptions): Promise<Analysis | undefined> {
  let { text } = options;
  if (text === undefined) {
    const bytes = await readBytes(path, path).catch((error: unknown) => {
      throw new UsageError(messageOf(error));
    });
    try {
      text = decodeText(bytes, path);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      return { ...analyse(''), findings: [{ code: 'syntax', message: error.message, span: { start: 0, end: 0 } }] };
    }
  }
  return isForeignText(text) ? undefined : analyse(text);
}
