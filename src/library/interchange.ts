import { writeGraph } from '../figures/graph-formats.js';
import { importGraph, type ImportedModel } from '../graph/formats/import.js';
import { GraphTextError } from '../graph/formats/tokens.js';
import { graphFormats, graphViewOf, type GraphFormat } from '../graph/view.js';
import { losesEdges, UsageError } from '../model/finding.js';
import { listOf } from '../wording/phrases.js';
import { load, readText, requireSound, type ModelOptions } from './load.js';

/** A model's graph as text, with its first estimate marked. A cycle is drawn; lost edges throw a `ModelError`. */
export async function graph(path: string, options: ModelOptions & { format: GraphFormat }): Promise<string> {
  if (!graphFormats.includes(options.format))
    throw new UsageError(`There is no format ${options.format}. Use ${listOf(graphFormats, 'or')}.`);
  const analysis = await load(path, options);
  requireSound(path, analysis.model.text, analysis.findings.filter(losesEdges));
  return writeGraph(graphViewOf(analysis), options.format);
}

/** A model from a file of dagitty, DOT, GML or R text. `graph` picks one of several, by name or number. Broken text throws a `ModelError`. */
export async function importModel(
  path: string,
  options: ModelOptions & { graph?: string | number } = {},
): Promise<ImportedModel> {
  const text = options.text ?? (await readText(path));
  try {
    return importGraph(text, options.graph);
  } catch (error) {
    if (error instanceof GraphTextError) requireSound(path, text, [error.at(error.span)]);
    throw error;
  }
}
