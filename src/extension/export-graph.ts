import * as vscode from 'vscode';
import { posix } from 'node:path';
import type { GraphFormat } from '../graph/view.js';
import { messageOf } from '../model/finding.js';
import { saveBeside } from './files.js';
import { inert } from './messages.js';
import type { Server } from './server.js';

const formats: Record<GraphFormat, { label: string; description: string; suffix: string }> = {
  svg: { label: 'SVG', description: 'A picture with its legend', suffix: 'svg' },
  dagitty: { label: 'dagitty', description: 'For dagitty.net and R', suffix: 'dagitty' },
  dot: { label: 'DOT', description: 'For Graphviz and DoWhy', suffix: 'dot' },
  mermaid: { label: 'Mermaid', description: 'For Markdown', suffix: 'mmd' },
  tikz: { label: 'TikZ', description: 'For LaTeX', suffix: 'tex' },
};

/** Asks for whichever of the format and the file is not given. */
export async function exportGraph(
  server: Server,
  document: vscode.TextDocument,
  wanted?: unknown,
  output?: unknown,
): Promise<vscode.Uri | undefined> {
  const items = Object.entries(formats).map(([format, item]) => ({ ...item, format: format as GraphFormat }));
  const item =
    items.find(({ format }) => format === wanted) ??
    (await vscode.window.showQuickPick(items, { placeHolder: 'Export the graph as' }));
  if (!item) return undefined;
  try {
    const content = Buffer.from(await server.exportGraph(document, item.format));
    return await saveBeside(
      document,
      posix.basename(document.uri.path, '.scm'),
      item.suffix,
      content,
      output instanceof vscode.Uri ? output : undefined,
    );
  } catch (error) {
    void vscode.window.showErrorMessage(inert(messageOf(error)));
    return undefined;
  }
}
