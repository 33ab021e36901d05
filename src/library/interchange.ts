import { importGraph, type ImportedModel } from '../graph/formats/import.js';
import { GraphTextError } from '../graph/formats/tokens.js';
import { writeDagitty, writeDot, writeMermaid } from '../graph/formats/write.js';
import { graphFormats, graphViewOf, type GraphFormat, type GraphView } from '../graph/view.js';
import { UsageError } from '../model/finding.js';
import { listOf } from '../wording/phrases.js';
import { load, readText, requireSound, type ModelOptions } from './load.js';

/** The two that need a layout load it only when they are used. */
const writers = {
  svg: async (view: GraphView) => (await import('../figures/graph-files.js')).writeSvg(view),
  dot: writeDot,
  dagitty: writeDagitty,
  mermaid: writeMermaid,
  tikz: async (view: GraphView) => (await import('../figures/graph-files.js')).writeTikz(view),
};

/** A model's graph as text, with its first estimate marked. A cycle is drawn; lost edges throw a `ModelError`. */
export async function graph(path: string, options: ModelOptions & { format: GraphFormat }): Promise<string> {
  if (!graphFormats.includes(options.format))
    throw new UsageError(`There is no format ${options.format}. Use ${listOf(graphFormats, 'or')}.`);
  const analysis = await load(path, options);
  requireSound(
    path,
    analysis.model.text,
    analysis.findings.filter(({ code }) => ['syntax', 'unknown-name', 'duplicate-name', 'limit'].includes(code)),
  );
  return `${await writers[options.format](graphViewOf(analysis))}\n`;
}

/** A model from a file of dagitty or DOT text. Broken text throws a `ModelError`. */
export async function importModel(path: string, options: ModelOptions = {}): Promise<ImportedModel> {
  const text = options.text ?? (await readText(path));
  try {
    return importGraph(text);
  } catch (error) {
    if (error instanceof GraphTextError) requireSound(path, text, [error.at(error.span)]);
    throw error;
  }
}
