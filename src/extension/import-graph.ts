import * as vscode from 'vscode';
import { importGraph } from '../graph/formats/import.js';
import { GraphTextError } from '../graph/formats/tokens.js';
import { positionAt } from '../model/source.js';
import { languageId } from '../protocol/server.js';
import { inert } from './messages.js';

/** Opens a new model made from this text, or else from the selection, a graph file that is open, or the clipboard. */
export async function importFromEditor(given?: unknown): Promise<void> {
  const editor = vscode.window.activeTextEditor;
  const isGraphFile = editor && /\.(dot|gv|dag|dagitty)$/i.test(editor.document.fileName);
  const shown = editor?.document.getText(editor.selection) || (isGraphFile ? editor.document.getText() : '');
  const source = typeof given === 'string' ? given : shown || (await vscode.env.clipboard.readText());
  try {
    const { text } = importGraph(source);
    await vscode.window.showTextDocument(
      await vscode.workspace.openTextDocument({ language: languageId, content: text }),
    );
  } catch (error) {
    if (!(error instanceof GraphTextError)) throw error;
    const { line, column } = positionAt(source, error.span.start);
    const place = `Line ${line}, column ${column} of the ${shown || typeof given === 'string' ? 'text' : 'clipboard'}`;
    void vscode.window.showErrorMessage(
      inert(`${place}: ${error.message} Select or copy dagitty or DOT text, and try again.`),
    );
  }
}
