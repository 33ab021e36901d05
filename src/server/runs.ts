import { fileURLToPath } from 'node:url';
import { LSPErrorCodes, ResponseError, type CancellationToken, type Connection } from 'vscode-languageserver/node.js';
import { diagnosticsOf } from '../model/diagnostic.js';
import { messageOf } from '../model/finding.js';
import type { ColumnRoles } from '../model/starter.js';
import { methods, type DocumentParams, type RunEnd, type RunEvent, type RunParams } from '../protocol/server.js';
import { Runner } from './runner/client.js';
import type { Report } from './runner/messages.js';
import type { Workspace } from './workspace.js';

/** Milliseconds that a cancelled run has to write its checkpoints and withdraw its tasks. */
const grace = 700;

/** Each run has a process of its own. Cancelling ends it, promptly whatever it was computing. */
export function serveRuns(connection: Connection, workspace: Workspace, onStored: () => void): void {
  let spare: Runner | undefined;
  connection.onNotification(methods.prepare, ({ uri }: DocumentParams) => {
    const { analysis, path } = workspace.model(uri) ?? {};
    if (spare || !workspace.trusted || !analysis || path === undefined) return;
    // If it fails, the run starts another.
    (spare = new Runner()).submit({ kind: 'prepare', analysis, request: { modelPath: path } }).catch(() => undefined);
  });
  const readTable = async (kind: 'init' | 'columns', uri: string, roles?: ColumnRoles): Promise<Report> => {
    const runner = new Runner();
    try {
      if (!workspace.trusted) throw new Error('Causeway reads no data in Restricted Mode. Trust this workspace first.');
      return await runner.submit({ kind, path: fileURLToPath(uri), roles });
    } catch (error) {
      throw new ResponseError(LSPErrorCodes.RequestFailed, messageOf(error));
    } finally {
      runner.stop();
    }
  };
  connection.onRequest(methods.columns, async ({ uri }: DocumentParams) => (await readTable('columns', uri)).columns);
  connection.onRequest(
    methods.init,
    async ({ uri, roles }: DocumentParams & { roles?: ColumnRoles }) => (await readTable('init', uri, roles)).text,
  );
  connection.onRequest(
    methods.run,
    async ({ uri, task = 'run', ...settings }: RunParams, token: CancellationToken): Promise<RunEnd> => {
      const open = workspace.model(uri);
      if (!workspace.trusted)
        return {
          status: 'failed',
          message: 'Causeway reads no data in Restricted Mode. Trust this workspace to run estimates.',
        };
      if (!open) return { status: 'failed', message: 'This file is not an open Causeway model.' };
      if (open.path === undefined)
        return { status: 'failed', message: 'Save the model first: its data and its runs are kept beside it.' };
      const { analysis } = open;
      const isCancelled = (): boolean => token.isCancellationRequested;
      if (isCancelled()) return { status: 'cancelled' };

      const runner = spare ?? new Runner();
      spare = undefined;
      const controller = new AbortController();
      const subscription = token.onCancellationRequested(() => {
        controller.abort();
        setTimeout(() => runner.stop(), grace).unref();
      });
      const onEvent = (event: RunEvent): void => void connection.sendNotification(methods.runEvent, event);
      try {
        const { findings, rehearsals, html } = await runner.submit(
          { kind: task, analysis, request: { ...settings, modelPath: open.path } },
          { onEvent, signal: controller.signal },
        );
        return { status: 'done', diagnostics: diagnosticsOf(analysis.model.text, findings), rehearsals, html };
      } catch (error) {
        return isCancelled()
          ? { status: 'cancelled' }
          : { status: 'failed', message: `${messageOf(error)} You can run again.` };
      } finally {
        subscription.dispose();
        runner.stop();
        onStored();
      }
    },
  );
}
