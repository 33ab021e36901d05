import { spawn } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { onTestFinished, vi } from 'vitest';
import { createMessageConnection } from 'vscode-languageserver/node.js';
import { methods } from '../../src/protocol/server.js';
import { folderWith } from './tables.js';

/** Starts the built language server with one open model, beside `data.csv`. */
export async function openModel(text, csv, { trusted = true, command = ['dist/server.js', '--stdio'] } = {}) {
  const file = folderWith({ 'data.csv': csv });
  const uri = pathToFileURL(file('model.scm')).href;
  const server = spawn(process.execPath, command);
  const connection = createMessageConnection(server.stdout, server.stdin);
  onTestFinished(() => {
    connection.dispose();
    server.kill();
  });
  const published = [];
  const events = [];
  connection.onNotification('textDocument/publishDiagnostics', (params) => published.push(params));
  connection.onNotification(methods.runEvent, (event) => events.push(event));
  connection.listen();
  await connection.sendRequest('initialize', {
    processId: process.pid,
    capabilities: {},
    initializationOptions: { trusted },
  });
  await connection.sendNotification('initialized', {});
  let version = 1;
  await connection.sendNotification('textDocument/didOpen', {
    textDocument: { uri, languageId: 'causeway', version, text },
  });

  const until = (condition) => vi.waitUntil(condition, { timeout: 60_000, interval: 10 });
  const codes = () =>
    published.at(-1)?.version === version ? published.at(-1).diagnostics.map(({ code }) => code) : undefined;
  return {
    uri,
    file,
    pid: server.pid,
    connection,
    published,
    events,
    until,
    edit: (changed) =>
      connection.sendNotification('textDocument/didChange', {
        textDocument: { uri, version: ++version },
        contentChanges: [{ text: changed }],
      }),
    ask: (method, params = {}) =>
      connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, ...params }),
    run: (...token) => connection.sendRequest(methods.run, { uri }, ...token),
    /** Waits until these are the current diagnostics, and gives them. */
    shows: (...expected) => until(() => codes()?.join() === expected.join() && published.at(-1).diagnostics),
  };
}
