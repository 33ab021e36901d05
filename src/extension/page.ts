import { randomBytes } from 'node:crypto';
import * as vscode from 'vscode';

/** The panel's page. It holds no user text: all of that arrives in messages and is set as text nodes. */
export function pageOf(webview: vscode.Webview, dist: vscode.Uri): string {
  // The toolkit probes for a CSS feature with a style element, and finds that element's nonce in a meta tag.
  const [nonce, styleNonce] = [0, 1].map(() => randomBytes(16).toString('base64'));
  const url = (file: string): string => webview.asWebviewUri(vscode.Uri.joinPath(dist, file)).toString();
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${webview.cspSource} 'nonce-${styleNonce}'; script-src 'nonce-${nonce}'; img-src data:; worker-src blob:; connect-src ${webview.cspSource}; base-uri 'none'; form-action 'none'">
    <meta property="csp-nonce" content="${styleNonce}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link rel="stylesheet" href="${url('webview.css')}">
    <title>Causeway</title>
  </head>
  <body data-layout="${url('layout.js')}"><script nonce="${nonce}" src="${url('webview.js')}"></script></body>
</html>`;
}
