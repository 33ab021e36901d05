import { writeDagitty, writeDot, writeMermaid } from '../graph/formats/write.js';
import type { GraphFormat, GraphView } from '../graph/view.js';

/** The two that need a layout load it only when they are used. */
const writers = {
  svg: async (view: GraphView) => (await import('./graph-files.js')).writeSvg(view),
  dot: writeDot,
  dagitty: writeDagitty,
  mermaid: writeMermaid,
  tikz: async (view: GraphView) => (await import('./graph-files.js')).writeTikz(view),
};

export async function writeGraph(view: GraphView, format: GraphFormat): Promise<string> {
  return `${await writers[format](view)}\n`;
}
