import { listImplications } from '../graph/implications.js';
import type { Identification } from '../model/analysis.js';
import { diagnosticsOf } from '../model/diagnostic.js';
import { inSourceOrder, stopsEverything, UsageError } from '../model/finding.js';
import { checkData, Inspection } from '../study/inspect.js';
import { load, loadIfModel, type ModelOptions } from './load.js';
import type { CheckReport, FileReport, ImplicationsReport } from './reports.js';

export interface CheckOptions extends ModelOptions {
  /** A data file to read in place of the model's own. */
  data?: string;
  signal?: AbortSignal;
}

/** Every diagnostic of one or more model files, those from their data included. */
export async function check(paths: string | string[], options: CheckOptions = {}): Promise<CheckReport> {
  const files: FileReport[] = [];
  for (const path of [paths].flat()) files.push(await checkFile(path, options));
  return { format: 1, files };
}

async function checkFile(path: string, options: CheckOptions): Promise<FileReport> {
  const analysis = await loadIfModel(path, options);
  if (!analysis) return { path, diagnostics: [], estimates: [], skipped: true };
  const fromData = await checkData(analysis, { modelPath: path, dataPath: options.data }, { signal: options.signal });
  const identificationOf = (name: string): Identification =>
    analysis.questions.find(({ identification }) => identification.name === name)?.identification ?? {
      name,
      identified: false,
      strategy: 'none',
      adjust: [],
      through: [],
      instruments: [],
      minimalSets: [],
      formula: null,
    };
  return {
    path,
    diagnostics: diagnosticsOf(analysis.model.text, inSourceOrder([...analysis.findings, ...fromData.findings])),
    estimates: analysis.estimates.map(({ name }) => identificationOf(name)),
  };
}

/** The independences that a model's graph implies, each tested if the model has data. */
export async function implications(path: string, options: CheckOptions = {}): Promise<ImplicationsReport> {
  const analysis = await load(path, options);
  const { model } = analysis;
  const faults = analysis.findings.filter(stopsEverything);
  if (faults.length > 0) return { format: 1, diagnostics: diagnosticsOf(model.text, faults), implications: [] };
  if (model.laggedEdges.length > 0)
    throw new UsageError(
      `${path} has edges across time steps, and the independences of such a graph are not listed or tested.`,
    );
  const inspection = await Inspection.open(
    analysis,
    { modelPath: path, dataPath: options.data },
    { signal: options.signal },
  );
  const [findings, listed] = Array.isArray(inspection)
    ? [inspection, listImplications(model)]
    : [inspection.variableFaults(), await inspection.implications()];
  return { format: 1, diagnostics: diagnosticsOf(model.text, findings), implications: listed };
}
