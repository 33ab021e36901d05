import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** The panel's page. It holds no user text: all of that arrives in messages and is set as text nodes. */
export function pageOf(webview: vscode.Webview, dist: vscode.Uri): string {
  const nonce = randomBytes(16).toString('base64');
  const url = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource}; script-src 'nonce-${nonce}'; base-uri 'none'; form-action 'none'">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${url('webview.css')}">
    <title>Causeway</title>
  </head>
  <body><script nonce="${nonce}" src="${url('webview.js')}"></script></body>
</html>`;
}
