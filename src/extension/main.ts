import * as vscode from 'vscode';
import { existsSync } from 'node:fs';
import { posix } from 'node:path';
import { hasErrors } from '../model/diagnostic.js';
import { commands, type RunParams } from '../protocol/server.js';
import { exportGraph } from './export-graph.js';
import { saveBeside } from './files.js';
import { claimFiles, isModel, leaveForeignFilesInPeace } from './foreign-files.js';
import { newFromExample } from './gallery.js';
import { importFromEditor } from './import-graph.js';
import { initFromTable, newFromTable } from './init-model.js';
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
    const { activeTextEditor, visibleTextEditors } = vscode.window;
    const nearest = [
      activeTextEditor?.document,
      ...visibleTextEditors.map((own) => own.document),
      panel.document,
      ...vscode.workspace.textDocuments.toReversed(),
    ];
    const uri =
      typeof target === 'string'
        ? vscode.Uri.parse(target)
        : (target ?? nearest.find((own) => own && isModel(own))?.uri);
    const document = uri && (await vscode.workspace.openTextDocument(uri));
    if (document && isModel(document)) return document;
    void vscode.window.showInformationMessage('Open a Causeway model (.scm) first.');
    return undefined;
  }

  async function run(
    task: RunParams['task'],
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
    return runs.start(document, { task, estimate }, estimate === undefined ? names : [estimate]);
  }

  const runOne = (task: RunParams['task']) => (target: Target, name?: unknown) =>
    run(task, target, async (names) => {
      if (typeof name === 'string') return name;
      return names.length === 1
        ? names[0]
        : vscode.window.showQuickPick(names, { placeHolder: `Estimate to ${task ?? 'run'}` });
    });

  async function report(target: Target, output?: unknown): Promise<vscode.Uri | undefined> {
    const document = await modelAt(target);
    const outcome = document && (await run('report', document.uri, () => null));
    if (!document || outcome?.status !== 'done') return undefined;
    // The errors have been announced. A page with them is no match for the one that it would replace.
    if (hasErrors(outcome.diagnostics) && (!(output instanceof vscode.Uri) || existsSync(output.fsPath)))
      return undefined;
    const name = posix.basename(document.uri.path, '.scm');
    const saved = await saveBeside(
      document,
      name,
      'html',
      Buffer.from(outcome.html ?? ''),
      output instanceof vscode.Uri ? output : undefined,
    );
    // A browser cannot reach a file on a remote machine.
    const offers = vscode.env.remoteName ? [] : ['Open'];
    if (saved)
      void vscode.window
        .showInformationMessage('The report is written.', ...offers)
        .then((choice) => choice !== undefined && vscode.env.openExternal(saved));
    return saved;
  }

  context.subscriptions.push(
    leaveForeignFilesInPeace(),
    vscode.commands.registerCommand(commands.runAll, (target: Target) => run('run', target, () => null)),
    vscode.commands.registerCommand(commands.runEstimate, runOne('run')),
    vscode.commands.registerCommand(commands.rehearse, runOne('rehearse')),
    vscode.commands.registerCommand(commands.report, report),
    vscode.commands.registerCommand(commands.newFromExample, (id?: unknown) => newFromExample(context, id)),
    vscode.commands.registerCommand(commands.showGraph, async (target: Target, name?: unknown) => {
      const document = await modelAt(target);
      if (document) await panel.show(document, typeof name === 'string' ? name : undefined);
    }),
    vscode.commands.registerCommand(commands.cancel, () => runs.cancel()),
    vscode.commands.registerCommand(commands.importGraph, importFromEditor),
    vscode.commands.registerCommand(commands.initModel, (table?: vscode.Uri) => initFromTable(server, table)),
    vscode.commands.registerCommand(commands.newFromTable, async (table?: unknown) => {
      const model = await newFromTable(server, table instanceof vscode.Uri ? table : undefined);
      if (model) await panel.show(await vscode.workspace.openTextDocument(model));
      return model;
    }),
    vscode.commands.registerCommand(
      commands.exportGraph,
      async (target: Target, format?: unknown, output?: unknown) => {
        const document = await modelAt(target);
        return document && exportGraph(server, document, format, output);
      },
    ),
    vscode.commands.registerCommand(commands.claimFiles, claimFiles),
  );
  await server.start();
}

export async function deactivate(): Promise<void> {
  await stopServer?.();
}
