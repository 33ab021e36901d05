import * as vscode from 'vscode';
import { isForeignText } from '../model/foreign.js';
import { languageId } from '../protocol/server.js';

interface Manifest {
  contributes?: { languages?: { id: string; extensions?: string[] }[] };
}

export function isModel(document: vscode.TextDocument): boolean {
  return document.languageId === languageId && !isForeignText(document.getText());
}

/** Another installed language that claims `.scm`, Scheme before any other. */
function rivalLanguage(): string | undefined {
  const rivals = vscode.extensions.all
    .flatMap((extension) => (extension.packageJSON as Manifest).contributes?.languages ?? [])
    .filter(({ id, extensions }) => id !== languageId && extensions?.includes('.scm'))
    .map(({ id }) => id);
  return rivals.includes('scheme') ? 'scheme' : rivals.at(0);
}

/** Hands Scheme programs and tree-sitter queries to their own language, and shows Causeway's buttons on models only. */
export function leaveForeignFilesInPeace(): vscode.Disposable {
  const handBack = (document: vscode.TextDocument): void => {
    const rival = document.languageId === languageId && !isModel(document) ? rivalLanguage() : undefined;
    if (rival) void vscode.languages.setTextDocumentLanguage(document, rival);
  };
  const markActive = (): void => {
    const document = vscode.window.activeTextEditor?.document;
    void vscode.commands.executeCommand('setContext', 'causeway.isModel', document !== undefined && isModel(document));
  };
  vscode.workspace.textDocuments.forEach(handBack);
  markActive();
  return vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument(handBack),
    vscode.workspace.onDidOpenTextDocument(markActive),
    vscode.workspace.onDidSaveTextDocument(markActive),
    vscode.window.onDidChangeActiveTextEditor(markActive),
  );
}

/** For a workspace in which another extension has won `.scm`. */
export async function claimFiles(): Promise<void> {
  const files = vscode.workspace.getConfiguration('files');
  const inWorkspace = vscode.workspace.workspaceFolders !== undefined;
  const setting = files.inspect<Record<string, string>>('associations');
  const existing = inWorkspace ? setting?.workspaceValue : setting?.globalValue;
  await files.update('associations', { ...existing, '*.scm': languageId }, !inWorkspace);
}
