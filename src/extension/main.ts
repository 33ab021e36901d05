import * as vscode from 'vscode';
import { commands } from '../protocol/server.js';
import { claimFiles, isModel, leaveForeignFilesInPeace } from './foreign-files.js';
import { importFromEditor } from './import-graph.js';
import { initFromTable } from './init-model.js';
import { Panel } from './panel.js';
import { Runs, type RunOutcome } from './runs.js';
import { Server } from './server.js';

/** A code lens passes a string, a menu a Uri, and the command palette nothing. */
type Target = vscode.Uri | string | undefined;

let stopServer: (() => Promise<void>) | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  const server = new Server(context);
  const runs = new Runs(server);
  const panel = new Panel(context, server, runs);
  stopServer = () => server.stop();

  async function modelAt(target: Target): Promise<vscode.TextDocument | undefined> {
    const uri =
      typeof target === 'string'
        ? vscode.Uri.parse(target)
        : (target ?? vscode.window.activeTextEditor?.document.uri ?? panel.document?.uri);
    const document = uri && (await vscode.workspace.openTextDocument(uri));
    if (document && isModel(document)) return document;
    void vscode.window.showInformationMessage('Open a Causeway model (.scm) first.');
    return undefined;
  }

  async function run(
    target: Target,
    choose: (names: string[]) => Thenable<string | undefined> | null,
  ): Promise<RunOutcome | undefined> {
    const document = await modelAt(target);
    if (!document) return undefined;
    const names = (await server.describe(document))?.estimates ?? [];
    if (names.length === 0) {
      void vscode.window.showInformationMessage(
        'This model has no estimate. Add one, such as: estimate effect: ate of t on y',
      );
      return undefined;
    }
    const choice = choose(names);
    const estimate = (await choice) ?? undefined;
    if (choice && (estimate === undefined || !names.includes(estimate))) return undefined;
    await panel.show(document, estimate);
    return runs.start(document, estimate, estimate === undefined ? names : [estimate]);
  }

  context.subscriptions.push(
    leaveForeignFilesInPeace(),
    vscode.commands.registerCommand(commands.runAll, (target: Target) => run(target, () => null)),
    vscode.commands.registerCommand(commands.runEstimate, (target: Target, name?: unknown) =>
      run(target, async (names) => {
        if (typeof name === 'string') return name;
        return names.length === 1 ? names[0] : vscode.window.showQuickPick(names, { placeHolder: 'Estimate to run' });
      }),
    ),
    vscode.commands.registerCommand(commands.showGraph, async (target: Target, name?: unknown) => {
      const document = await modelAt(target);
      if (document) await panel.show(document, typeof name === 'string' ? name : undefined);
    }),
    vscode.commands.registerCommand(commands.cancel, () => runs.cancel()),
    vscode.commands.registerCommand(commands.importGraph, importFromEditor),
    vscode.commands.registerCommand(commands.initModel, (table?: vscode.Uri) => initFromTable(server, table)),
    vscode.commands.registerCommand(commands.claimFiles, claimFiles),
  );
  await server.start();
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}
