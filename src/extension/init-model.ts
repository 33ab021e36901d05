import * as vscode from 'vscode';
import { existsSync } from 'node:fs';
import { messageOf } from '../model/finding.js';
import { tableSuffixes } from '../protocol/server.js';
import { inert } from './messages.js';
import type { Server } from './server.js';
import { askForRoles } from './table-questions.js';
import { showModel } from './walkthrough.js';

const mostListed = 200;

async function chooseTable(): Promise<vscode.Uri | undefined> {
  const suffixes = tableSuffixes.filter((suffix) => suffix !== 'txt');
  const found = await vscode.workspace.findFiles(
    `**/*.{${suffixes.join()}}`,
    '**/{.causeway,node_modules}/**',
    mostListed,
  );
  const items = found
    .map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }))
    .sort((a, b) => a.label.localeCompare(b.label));
  const browse = { label: '$(folder-opened) Another file…', uri: undefined };
  const item =
    items.length > 0 ? await vscode.window.showQuickPick([...items, browse], { placeHolder: 'Which table?' }) : browse;
  if (item !== browse) return item?.uri;
  return (await vscode.window.showOpenDialog({ openLabel: 'Start a model', filters: { Tables: tableSuffixes } }))?.at(
    0,
  );
}

function reading<Answer>(work: Promise<Answer>): Thenable<Answer> {
  return vscode.window.withProgress(
    { location: vscode.ProgressLocation.Window, title: 'Reading the table' },
    () => work,
  );
}

/** A model that declares each column. */
export function initFromTable(server: Server, given?: vscode.Uri): Promise<vscode.Uri | undefined> {
  return writeBeside(given, (table) => reading(server.init(table)));
}

/** A model that runs, from the user's answers. */
export function newFromTable(server: Server, given?: vscode.Uri): Promise<vscode.Uri | undefined> {
  return writeBeside(given, async (table) => {
    const roles = await askForRoles(await reading(server.columnsOf(table)));
    return roles && reading(server.init(table, roles));
  });
}

/** Writes a model beside a table, under a name that is free, and opens it. */
async function writeBeside(
  given: vscode.Uri | undefined,
  textFor: (table: vscode.Uri) => Thenable<string | undefined>,
): Promise<vscode.Uri | undefined> {
  const table = given ?? (await chooseTable());
  try {
    const text = table && (await textFor(table));
    if (!table || text === undefined) return undefined;
    const stem = table.path.replace(/(\.[^./]+)?(\.gz)?$/, '');
    let model = table.with({ path: `${stem}.scm` });
    for (let copy = 2; existsSync(model.fsPath); copy++) model = table.with({ path: `${stem}-${copy}.scm` });
    await vscode.workspace.fs.writeFile(model, Buffer.from(text));
    await showModel(model);
    return model;
  } catch (error) {
    void vscode.window.showErrorMessage(inert(messageOf(error)));
    return undefined;
  }
}
