import * as vscode from 'vscode';
import type { Progress, Result } from '../model/result.js';
import { counted } from '../model/wording.js';
import type { RunEnd, RunEvent } from '../protocol/server.js';
import type { EstimateRun } from '../protocol/webview.js';
import { inert } from './messages.js';
import type { Server } from './server.js';

/** What the run commands return to a program that calls them. */
export type RunOutcome = RunEnd & { results: Result[] };

interface History {
  /** Each estimate's last run, with the text that it ran on. */
  runs: Map<string, Omit<EstimateRun, 'stale'> & { text: string }>;
  /** Why the last run did not finish. */
  notice?: string;
}

/** Runs estimates, one run at a time, and remembers the last results of each model. */
export class Runs {
  private readonly histories = new Map<string, History>();
  private active?: vscode.CancellationTokenSource;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly progressed = new vscode.EventEmitter<Progress | undefined>();
  readonly onDidChange = this.changed.event;
  readonly onDidProgress = this.progressed.event;

  constructor(private readonly server: Server) {}

  of(document: vscode.TextDocument): { runs: EstimateRun[]; notice?: string } {
    const { runs, notice } = this.historyOf(document);
    return {
      runs: Array.from(runs.values(), ({ text, ...run }) => ({ ...run, stale: text !== document.getText() })),
      notice,
    };
  }

  cancel(): void {
    this.active?.cancel();
  }

  /** Runs one estimate, or all when `estimate` is undefined. `names` are the estimates that this covers. */
  async start(document: vscode.TextDocument, estimate: string | undefined, names: string[]): Promise<RunOutcome> {
    if (this.active)
      return announce({ status: 'failed', message: 'A run is in progress. Wait for it, or cancel it.', results: [] });
    const history = this.historyOf(document);
    const text = document.getText();
    history.notice = undefined;
    for (const name of names) history.runs.set(name, { estimate: name, results: [], diagnostics: [], text });
    this.changed.fire();

    const results: Result[] = [];
    const end = await this.withProgress(document, estimate, (result) => {
      results.push(result);
      history.runs.get(result.estimate)?.results.push(result);
      this.changed.fire();
    });
    if (end.status === 'done') {
      for (const run of history.runs.values()) {
        if (names.includes(run.estimate))
          run.diagnostics = end.diagnostics.filter(({ estimate: own = run.estimate }) => own === run.estimate);
      }
    } else {
      history.notice = end.status === 'failed' ? end.message : 'The run was cancelled.';
    }
    this.changed.fire();
    return announce({ ...end, results });
  }

  private async withProgress(
    document: vscode.TextDocument,
    estimate: string | undefined,
    onResult: (result: Result) => void,
  ): Promise<RunEnd> {
    const source = new vscode.CancellationTokenSource();
    this.setActive(source);
    const options = { location: vscode.ProgressLocation.Notification, title: 'Causeway', cancellable: true };
    try {
      return await vscode.window.withProgress(options, (bar, token) => {
        token.onCancellationRequested(() => source.cancel());
        let shown = 0;
        const onEvent = (event: RunEvent): void => {
          if (event.kind === 'result') {
            onResult(event.result);
            return;
          }
          const { fraction, message } = event.progress;
          bar.report({ message: inert(message), increment: 100 * (fraction - shown) });
          shown = fraction;
          this.progressed.fire(event.progress);
        };
        return this.server.run(document, estimate, onEvent, source.token);
      });
    } finally {
      source.dispose();
      this.setActive(undefined);
    }
  }

  private setActive(source: vscode.CancellationTokenSource | undefined): void {
    this.active = source;
    void vscode.commands.executeCommand('setContext', 'causeway.running', source !== undefined);
    this.progressed.fire(source && { fraction: 0, message: 'Starting' });
  }

  private historyOf(document: vscode.TextDocument): History {
    const history: History = this.histories.get(document.uri.toString()) ?? { runs: new Map() };
    this.histories.set(document.uri.toString(), history);
    return history;
  }
}

function announce(outcome: RunOutcome): RunOutcome {
  if (outcome.status === 'failed') void vscode.window.showErrorMessage(inert(outcome.message));
  const errors = outcome.status === 'done' ? outcome.diagnostics.filter(({ severity }) => severity === 'error') : [];
  if (errors.length > 0) {
    const more =
      errors.length > 1 ? ` The Problems view and the panel list all ${counted(errors.length, 'error')}.` : '';
    void vscode.window.showErrorMessage(inert(`Line ${errors[0].line}: ${errors[0].message}${more}`));
  }
  return outcome;
}
