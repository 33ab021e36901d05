import { posix } from 'node:path';
import * as vscode from 'vscode';
import { commands } from '../protocol/server.js';
import type { FromPanel, ToPanel } from '../protocol/webview.js';
import { isModel } from './foreign-files.js';
import { pageOf } from './page.js';
import type { Runs } from './runs.js';
import type { Server } from './server.js';

/** Milliseconds between an edit and the graph's redrawing. */
const redrawDelay = 150;

/** The one panel beside the editor. It follows the active model. */
export class Panel {
  private panel?: vscode.WebviewPanel;
  private redraw?: NodeJS.Timeout;
  private selection?: ToPanel;
  private progress: ToPanel = { kind: 'progress' };
  document?: vscode.TextDocument;

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly runs: Runs,
  ) {
    context.subscriptions.push(
      runs.onDidChange(() => this.postRuns()),
      runs.onDidProgress((progress) => this.post((this.progress = { kind: 'progress', progress }))),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.update()),
      vscode.workspace.onDidChangeTextDocument(({ document }) => {
        if (document !== this.document) return;
        clearTimeout(this.redraw);
        this.redraw = setTimeout(() => void this.update(), redrawDelay);
      }),
      vscode.window.onDidChangeActiveTextEditor((editor) => {
        if (!editor || editor.document === this.document || !isModel(editor.document)) return;
        this.document = editor.document;
        void this.update();
      }),
    );
  }

  async show(document: vscode.TextDocument, estimate?: string): Promise<void> {
    this.document = document;
    this.selection = estimate === undefined ? undefined : { kind: 'select', estimate };
    if (this.panel) this.panel.reveal(undefined, true);
    else this.panel = this.create();
    await this.update();
    if (this.selection) this.post(this.selection);
  }

  private create(): vscode.WebviewPanel {
    const dist = vscode.Uri.joinPath(this.context.extensionUri, 'dist');
    const panel = vscode.window.createWebviewPanel(
      'causeway.panel',
      'Causeway',
      { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true },
      { enableScripts: true, localResourceRoots: [dist], retainContextWhenHidden: true },
    );
    panel.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message));
    panel.webview.html = pageOf(panel.webview, dist);
    panel.onDidDispose(() => (this.panel = undefined));
    return panel;
  }

  private async receive(message: FromPanel): Promise<void> {
    if (message.kind === 'cancel') {
      this.runs.cancel();
    } else if (message.kind === 'run') {
      const command = message.estimate === undefined ? commands.runAll : commands.runEstimate;
      await vscode.commands.executeCommand(command, this.document?.uri, message.estimate);
    } else {
      await this.update();
      this.post(this.progress);
      if (this.selection) this.post(this.selection);
    }
  }

  private async update(): Promise<void> {
    const { document } = this;
    const summary = this.panel && document && (await this.server.describe(document));
    if (!summary || !this.panel || document !== this.document) return;
    const file = posix.basename(document.uri.path);
    this.panel.title = `Causeway: ${file}`;
    this.post({ kind: 'model', file, summary, trusted: vscode.workspace.isTrusted });
    this.postRuns();
  }

  private postRuns(): void {
    if (this.document) this.post({ kind: 'runs', ...this.runs.of(this.document) });
  }

  private post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }
}
