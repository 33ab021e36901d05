import * as vscode from 'vscode';
import { resolve } from 'node:path';
import { LanguageClient, TransportKind } from 'vscode-languageclient/node.js';
import type { GraphFormat } from '../graph/view.js';
import type { Gesture } from '../model/gesture.js';
import { limits } from '../model/limits.js';
import type { Span } from '../model/source.js';
import type { ColumnRoles, ColumnSummary } from '../model/starter.js';
import {
  languageId,
  methods,
  type Advice,
  type GestureAnswer,
  type InitializationOptions,
  type ModelSummary,
  type OpenedRun,
  type PastRun,
  type RunEnd,
  type RunEvent,
  type RunParams,
} from '../protocol/server.js';

/** The language server, as the rest of the extension sees it. */
export class Server {
  private readonly client: LanguageClient;
  private readonly historyChanged = new vscode.EventEmitter<void>();
  readonly onDidChangeHistory = this.historyChanged.event;
  private readonly checked = new vscode.EventEmitter<void>();
  readonly onDidCheck = this.checked.event;

  constructor(context: vscode.ExtensionContext) {
    const module = context.asAbsolutePath('dist/server.js');
    // Started in the extension's folder, so that nothing resolves against the workspace.
    const launch = { module, transport: TransportKind.ipc, options: { cwd: context.extensionPath } };
    this.client = new LanguageClient('causeway', 'Causeway', launch, {
      documentSelector: ['file', 'untitled'].map((scheme) => ({ scheme, language: languageId })),
      markdown: { supportHtml: true },
      initializationOptions: (): InitializationOptions => ({ trusted: vscode.workspace.isTrusted, allowsHtml: true }),
    });
    context.subscriptions.push(
      this.client.onNotification(methods.historyChanged, () => this.historyChanged.fire()),
      this.client.onNotification(methods.checked, () => this.checked.fire()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.client.sendNotification(methods.trust)),
    );
  }

  start(): Promise<void> {
    return this.client.start();
  }

  stop(): Promise<void> {
    return this.client.stop();
  }

  describe(document: vscode.TextDocument): Promise<ModelSummary | null> {
    return this.client.sendRequest(methods.model, { uri: document.uri.toString() });
  }

  adviceOn(document: vscode.TextDocument): Promise<Advice | null> {
    return this.client.sendRequest(methods.advice, { uri: document.uri.toString() });
  }

  editsFor(document: vscode.TextDocument, gesture: Gesture): Promise<GestureAnswer> {
    return this.client.sendRequest(methods.gesture, { uri: document.uri.toString(), gesture });
  }

  historyOf(document: vscode.TextDocument): Promise<PastRun[]> {
    return this.client.sendRequest(methods.history, { uri: document.uri.toString() });
  }

  open(document: vscode.TextDocument, id: string): Promise<OpenedRun | null> {
    return this.client.sendRequest(methods.open, { uri: document.uri.toString(), id });
  }

  variableAt(document: vscode.TextDocument, position: vscode.Position): Promise<string | null> {
    return this.client.sendRequest(methods.variableAt, {
      uri: document.uri.toString(),
      offset: document.offsetAt(position),
    });
  }

  async declarationOf(document: vscode.TextDocument, name: string): Promise<vscode.Range | undefined> {
    const span = await this.client.sendRequest<Span | null>(methods.declaration, {
      uri: document.uri.toString(),
      name,
    });
    return span ? new vscode.Range(document.positionAt(span.start), document.positionAt(span.end)) : undefined;
  }

  exportGraph(document: vscode.TextDocument, format: GraphFormat): Promise<string> {
    return this.client.sendRequest(methods.export, { uri: document.uri.toString(), format });
  }

  columnsOf(table: vscode.Uri): Promise<ColumnSummary[]> {
    return this.client.sendRequest(methods.columns, { uri: table.toString() });
  }

  init(table: vscode.Uri, roles?: ColumnRoles): Promise<string> {
    return this.client.sendRequest(methods.init, { uri: table.toString(), roles });
  }

  prepare(document: vscode.TextDocument): void {
    void this.client.sendNotification(methods.prepare, { uri: document.uri.toString() });
  }

  async run(
    document: vscode.TextDocument,
    request: Pick<RunParams, 'task' | 'estimate'>,
    onEvent: (event: RunEvent) => void,
    token: vscode.CancellationToken,
  ): Promise<RunEnd> {
    const subscription = this.client.onNotification(methods.runEvent, onEvent);
    try {
      return await this.client.sendRequest<RunEnd>(
        methods.run,
        { uri: document.uri.toString(), ...request, ...settingsFor(document.uri) },
        token,
      );
    } catch {
      return token.isCancellationRequested
        ? { status: 'cancelled' }
        : { status: 'failed', message: 'The language server stopped. You can run again.' };
    } finally {
      subscription.dispose();
    }
  }
}

/** A setting at its default is left out, so that the environment's variable can apply. */
function settingsFor(model: vscode.Uri): Omit<RunParams, 'uri'> {
  const settings = vscode.workspace.getConfiguration('causeway', model);
  const [backend, path] = [settings.get<RunParams['backend']>('backend'), settings.get<string>('tensorflowPath')];
  const folder = vscode.workspace.getWorkspaceFolder(model)?.uri ?? vscode.Uri.joinPath(model, '..');
  return {
    repeats: Math.min(Math.max(Math.round(settings.get<number>('repeats') ?? 0) || 100, 2), limits.repeats),
    jobs: settings.get<number>('jobs') || undefined,
    // Only the user's own settings may send data to another machine.
    queue: settings.inspect<string>('queue')?.globalValue || undefined,
    backend: backend === 'auto' ? undefined : backend,
    tensorflowPath: path ? resolve(folder.fsPath, path) : undefined,
  };
}
