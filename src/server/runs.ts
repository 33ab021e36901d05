import { fileURLToPath } from 'node:url';
import { LSPErrorCodes, ResponseError, type CancellationToken, type Connection } from 'vscode-languageserver/node.js';
import { messageOf } from '../model/finding.js';
import { diagnosticsOf } from '../model/report.js';
import { methods, type DocumentParams, type RunEnd, type RunEvent, type RunParams } from '../protocol/server.js';
import { Runner } from './runner/client.js';
import type { Workspace } from './workspace.js';

/** Each run has a process of its own. Cancelling kills it, which is prompt whatever it was computing. */
export function serveRuns(connection: Connection, workspace: Workspace): void {
  connection.onRequest(methods.init, async ({ uri }: DocumentParams) => {
    const runner = new Runner();
    try {
      if (!workspace.trusted) throw new Error('Causeway reads no data in Restricted Mode. Trust this workspace first.');
      return (await runner.submit({ kind: 'init', path: fileURLToPath(uri) })).text;
    } catch (error) {
      throw new ResponseError(LSPErrorCodes.RequestFailed, messageOf(error));
    } finally {
      runner.stop();
    }
  });
  connection.onRequest(
    methods.run,
    async ({ uri, estimate, backend, tensorflowPath }: RunParams, token: CancellationToken): Promise<RunEnd> => {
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

      const runner = new Runner();
      const subscription = token.onCancellationRequested(() => runner.stop());
      const onEvent = (event: RunEvent): void => void connection.sendNotification(methods.runEvent, event);
      try {
        const { findings } = await runner.submit(
          { kind: 'run', analysis, request: { modelPath: open.path, estimate, backend, tensorflowPath } },
          { onEvent },
        );
        return { status: 'done', diagnostics: diagnosticsOf(analysis.model.text, findings) };
      } catch (error) {
        return isCancelled()
          ? { status: 'cancelled' }
          : { status: 'failed', message: `${messageOf(error)} You can run again.` };
      } finally {
        subscription.dispose();
        runner.stop();
      }
    },
  );
}
