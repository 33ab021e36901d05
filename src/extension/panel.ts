import * as vscode from 'vscode';
import { posix } from 'node:path';
import { commands } from '../protocol/server.js';
import type { FromPanel, PanelState, ToPanel } from '../protocol/webview.js';
import { saveBeside } from './files.js';
import { isModel } from './foreign-files.js';
import { Gestures } from './gestures.js';
import { pageOf } from './page.js';
import type { Runs } from './runs.js';
import type { Server } from './server.js';
import { isGuided } from './walkthrough.js';

const viewType = 'causeway.panel';
/** Milliseconds between an edit and the graph's redrawing. */
const redrawDelay = 150;

/** The one panel beside the editor. It follows the active model. */
export class Panel {
  private panel?: vscode.WebviewPanel;
  private redraw?: NodeJS.Timeout;
  private updates = 0;
  private selection?: ToPanel;
  private progress: ToPanel = { kind: 'progress' };
  private readonly options: vscode.WebviewOptions;
  private readonly gestures: Gestures;
  private isMaximised = false;
  private readonly dist: vscode.Uri;
  document?: vscode.TextDocument;

  constructor(
    context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly runs: Runs,
  ) {
    this.gestures = new Gestures(server, (summary) => {
      // An update on its way is of the text before.
      this.updates++;
      this.post({ kind: 'preview', summary });
    });
    this.dist = vscode.Uri.joinPath(context.extensionUri, 'dist');
    this.options = { enableScripts: true, localResourceRoots: [this.dist] };
    context.subscriptions.push(
      runs.onDidChange(() => void this.update()),
      runs.onDidProgress((progress) => this.post((this.progress = { kind: 'progress', progress }))),
      server.onDidChangeHistory(() => void this.update()),
      runs.onDidProgress((progress) => !progress && this.panel && this.document && server.prepare(this.document)),
      server.onDidCheck(() => void this.advise()),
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
      vscode.window.onDidChangeTextEditorSelection(async ({ textEditor: { document, selection } }) => {
        if (this.panel && document === this.document)
          this.post({ kind: 'cursor', variable: await server.variableAt(document, selection.active) });
      }),
      vscode.window.registerWebviewPanelSerializer(viewType, {
        deserializeWebviewPanel: (panel, state?: PanelState) => this.restore(panel, state),
      }),
    );
  }

  async show(document: vscode.TextDocument, estimate?: string): Promise<void> {
    this.document = document;
    this.selection = estimate === undefined ? undefined : { kind: 'select', estimate };
    if (this.panel) this.panel.reveal(undefined, true);
    else {
      // Beside the model, even when the command came from another column; but beside the walkthrough there is room for one only.
      const column = vscode.window.visibleTextEditors.find((editor) => editor.document === document)?.viewColumn;
      const place = {
        viewColumn: column === undefined ? vscode.ViewColumn.Beside : column + Number(!isGuided()),
        preserveFocus: true,
      };
      this.adopt(
        vscode.window.createWebviewPanel(viewType, 'Causeway', place, {
          ...this.options,
          retainContextWhenHidden: true,
        }),
      );
    }
    await this.update();
    if (this.selection) this.post(this.selection);
  }

  private async restore(panel: vscode.WebviewPanel, { uri }: PanelState = {}): Promise<void> {
    const document =
      uri === undefined
        ? undefined
        : await vscode.workspace.openTextDocument(vscode.Uri.parse(uri)).then(undefined, () => undefined);
    if (this.panel ?? !document) {
      panel.dispose();
      return;
    }
    this.document = document;
    this.adopt(panel);
  }

  private adopt(panel: vscode.WebviewPanel): void {
    this.panel = panel;
    panel.webview.options = this.options;
    panel.webview.onDidReceiveMessage((message: FromPanel) => this.receive(message));
    panel.webview.html = pageOf(panel.webview, this.dist);
    panel.onDidDispose(() => (this.panel = undefined));
  }

  private async receive(message: FromPanel): Promise<void> {
    if (this.document?.isClosed) this.document = await vscode.workspace.openTextDocument(this.document.uri);
    const { document } = this;
    if (!document) return;
    const execute = (command: string, estimate?: string): Thenable<void> =>
      vscode.commands.executeCommand(command, document.uri, estimate);
    switch (message.kind) {
      case 'ready':
        await this.update();
        if (!this.runs.isActive) this.server.prepare(document);
        for (const own of [this.progress, this.selection]) if (own) this.post(own);
        break;
      case 'cancel':
        this.runs.cancel();
        break;
      case 'run':
        await execute(message.estimate === undefined ? commands.runAll : commands.runEstimate, message.estimate);
        break;
      case 'rehearse':
        await execute(commands.rehearse, message.estimate);
        break;
      case 'report':
        await execute(commands.report);
        break;
      case 'reveal':
        await this.reveal(document, message.variable, message.keepsFocus);
        break;
      case 'gesture': {
        const reason = await this.gestures.make(document, message.gesture);
        clearTimeout(this.redraw);
        if (reason !== undefined) this.post({ kind: 'refused', reason });
        await this.update();
        break;
      }
      case 'expand':
        await this.maximise(message.isExpanded);
        break;
      case 'open': {
        const run = await this.server.open(document, message.id);
        if (run) this.post({ kind: 'opened', id: message.id, run });
        break;
      }
      case 'save':
        await saveBeside(
          document,
          message.name,
          message.format,
          Buffer.from(message.content, message.format === 'png' ? 'base64' : 'utf8'),
        );
    }
  }

  private async reveal(document: vscode.TextDocument, variable: string, keepsFocus = false): Promise<void> {
    const selection = await this.server.declarationOf(document, variable);
    const shown = vscode.window.visibleTextEditors.find((editor) => editor.document === document);
    if (!selection) return;
    if (!keepsFocus) {
      await vscode.window.showTextDocument(document, {
        selection,
        viewColumn: shown?.viewColumn ?? vscode.ViewColumn.One,
      });
    } else if (shown) {
      shown.selection = new vscode.Selection(selection.start, selection.end);
      shown.revealRange(selection, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
    }
  }

  /** VS Code does not say whether a group is maximised, but going to another always ends that. */
  private async maximise(isWanted: boolean): Promise<void> {
    if (isWanted) {
      this.panel?.reveal();
      this.isMaximised = vscode.window.tabGroups.all.length > 1;
      if (this.isMaximised) await vscode.commands.executeCommand('workbench.action.maximizeEditorHideSidebar');
    } else if (this.isMaximised) {
      this.isMaximised = false;
      await vscode.commands.executeCommand('workbench.action.focusPreviousGroup');
    }
  }

  private async advise(): Promise<void> {
    const { document, updates } = this;
    const advice = this.panel && document && (await this.server.adviceOn(document));
    if (advice && updates === this.updates) this.post({ kind: 'advice', advice });
  }

  private async update(): Promise<void> {
    const [{ document }, update] = [this, ++this.updates];
    if (!this.panel || !document) return;
    const [summary, past] = await Promise.all([this.server.describe(document), this.server.historyOf(document)]);
    const panel = this.panel as vscode.WebviewPanel | undefined;
    if (!summary || !panel || update !== this.updates) return;
    const file = posix.basename(document.uri.path);
    panel.title = `Causeway: ${file}`;
    const { isTrusted: trusted } = vscode.workspace;
    this.post({
      kind: 'model',
      uri: document.uri.toString(),
      file,
      summary,
      trusted,
      past,
      ...this.runs.of(document, past),
    });
    await this.advise();
  }

  private post(message: ToPanel): void {
    void this.panel?.webview.postMessage(message);
  }
}
