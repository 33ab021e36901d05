import * as vscode from 'vscode';
import type { PastRun, RunEnd, RunEvent, RunParams } from '../protocol/server.js';
import type { Activity, EstimateRehearsal, EstimateRun } from '../protocol/webview.js';
import type { Result } from '../questions/results.js';
import { describeProgress } from '../tasks/progress-wording.js';
import type { Progress } from '../tasks/progress.js';
import { counted } from '../wording/phrases.js';
import { inert } from './messages.js';
import type { Server } from './server.js';

/** What the run commands return to a program that calls them. */
export type RunOutcome = RunEnd & { results: Result[] };

interface Remembered {
  /** Each estimate's last run and rehearsal, with the text that it ran on. */
  runs: Map<string, EstimateRun & { text: string }>;
  rehearsals: Map<string, EstimateRehearsal & { text: string }>;
  notice?: string;
}

type Request = Pick<RunParams, 'task' | 'estimate'>;

/** Runs estimates, one run at a time, and remembers the last results of each model. */
export class Runs {
  private readonly models = new Map<string, Remembered>();
  private revision = 0;
  private active?: vscode.CancellationTokenSource;
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly progressed = new vscode.EventEmitter<Progress | undefined>();
  readonly onDidChange = this.changed.event;
  readonly onDidProgress = this.progressed.event;

  constructor(private readonly server: Server) {}

  /** A stored run knows better than the text alone whether it is stale. */
  of(document: vscode.TextDocument, past: PastRun[]): Activity {
    const { runs, rehearsals, notice } = this.rememberedOf(document);
    const byText = (text: string): PastRun['stale'] => (text === document.getText() ? undefined : 'model');
    return {
      runs: Array.from(runs.values(), ({ text, ...run }) => {
        const stored = past.find(({ results }) => results.some(({ folder }) => folder === run.results.at(0)?.run));
        return { ...run, stale: stored ? stored.stale : byText(text) };
      }),
      rehearsals: Array.from(rehearsals.values(), ({ text, ...own }) => ({ ...own, stale: byText(text) })),
      notice,
    };
  }

  get isActive(): boolean {
    return this.active !== undefined;
  }

  cancel(): void {
    this.active?.cancel();
  }

  /** Works on one estimate, or on all when the request names none. `names` are the estimates that this covers. */
  async start(document: vscode.TextDocument, request: Request, names: string[]): Promise<RunOutcome> {
    if (this.active)
      return announce({ status: 'failed', message: 'A run is in progress. Wait for it, or cancel it.', results: [] });
    const remembered = this.rememberedOf(document);
    const [text, started] = [document.getText(), this.revision];
    const results: Result[] = [];
    const record = (end?: RunEnd): void => {
      const { diagnostics: all = [], rehearsals = [] } = end?.status === 'done' ? end : {};
      for (const estimate of names) {
        const isOwn = (item: { estimate?: string }): boolean => (item.estimate ?? estimate) === estimate;
        const common = { estimate, text, started, revision: this.revision++, diagnostics: all.filter(isOwn) };
        if (request.task === 'rehearse')
          remembered.rehearsals.set(estimate, { ...common, results: rehearsals.filter(isOwn) });
        else remembered.runs.set(estimate, { ...common, results: results.filter(isOwn) });
      }
      remembered.notice =
        end?.status === 'failed' ? end.message : end?.status === 'cancelled' ? 'The run was cancelled.' : undefined;
      this.changed.fire();
    };
    record();
    const end = await this.withProgress(document, request, (result) => {
      results.push(result);
      record();
    });
    record(end);
    return announce({ ...end, results });
  }

  private async withProgress(
    document: vscode.TextDocument,
    request: Request,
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
          const { fraction } = event.progress;
          bar.report({ message: inert(describeProgress(event.progress)), increment: 100 * (fraction - shown) });
          shown = fraction;
          this.progressed.fire(event.progress);
        };
        return this.server.run(document, request, onEvent, source.token);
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

  private rememberedOf(document: vscode.TextDocument): Remembered {
    const remembered: Remembered = this.models.get(document.uri.toString()) ?? {
      runs: new Map(),
      rehearsals: new Map(),
    };
    this.models.set(document.uri.toString(), remembered);
    return remembered;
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
