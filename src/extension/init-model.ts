import { existsSync } from 'node:fs';
import * as vscode from 'vscode';
import { messageOf } from '../model/finding.js';
import { tableSuffixes } from '../protocol/server.js';
import { inert } from './messages.js';
import type { Server } from './server.js';

/** Writes a starter model beside a table, under a name that is free, and opens it. */
export async function initFromTable(server: Server, given?: vscode.Uri): Promise<vscode.Uri | undefined> {
  const table =
    given ??
    (await vscode.window.showOpenDialog({ openLabel: 'Start a model', filters: { Tables: tableSuffixes } }))?.at(0);
  if (!table) return undefined;
  try {
    const text = await vscode.window.withProgress(
      { location: vscode.ProgressLocation.Window, title: 'Reading the table' },
      () => server.init(table),
    );
    const stem = table.path.replace(/(\.[^./]+)?(\.gz)?$/, '');
    let model = table.with({ path: `${stem}.scm` });
    for (let copy = 2; existsSync(model.fsPath); copy++) model = table.with({ path: `${stem}-${copy}.scm` });
    await vscode.workspace.fs.writeFile(model, Buffer.from(text));
    await vscode.window.showTextDocument(model);
    return model;
  } catch (error) {
    void vscode.window.showErrorMessage(inert(messageOf(error)));
    return undefined;
  }
}
