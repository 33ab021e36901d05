import * as vscode from 'vscode';
import { importGraph, namesOfGraphs } from '../graph/formats/import.js';
import { GraphTextError } from '../graph/formats/tokens.js';
import { positionAt } from '../model/source.js';
import { languageId } from '../protocol/server.js';
import { inert } from './messages.js';

/** Opens a new model made from this text, or else from the selection, a graph file that is open, or the clipboard. */
export async function importFromEditor(given?: unknown, named?: unknown): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const isGraphFile = editor && /\.(dot|gv|dag|dagitty|gml|r|rmd|qmd)$/i.test(editor.document.fileName);
  const shown = editor?.document.getText(editor.selection) || (isGraphFile ? editor.document.getText() : '');
  const source = typeof given === 'string' ? given : shown || (await vscode.env.clipboard.readText());
  try {
    const graphs = namesOfGraphs(source);
    let wanted = typeof named === 'string' || typeof named === 'number' ? named : undefined;
    // A program that gives the text is asked nothing, and the model's first comment names the others.
    if (graphs.length > 1 && typeof given !== 'string') {
      wanted = await vscode.window.showQuickPick(graphs, {
        placeHolder: `The text holds ${graphs.length} graphs. Import which?`,
      });
      if (wanted === undefined) return;
    }
    const { text } = importGraph(source, wanted);
    await vscode.window.showTextDocument(
      await vscode.workspace.openTextDocument({ language: languageId, content: text }),
    );
  } catch (error) {
    if (!(error instanceof GraphTextError)) throw error;
    const { line, column } = positionAt(source, error.span.start);
    const place = `Line ${line}, column ${column} of the ${shown || typeof given === 'string' ? 'text' : 'clipboard'}`;
    void vscode.window.showErrorMessage(
      inert(`${place}: ${error.message} Select or copy dagitty, DOT, GML or R text, and try again.`),
    );
  }
}
