// Files that the extension writes where the user says.
import * as vscode from 'vscode';
import { messageOf } from '../model/finding.js';
import { inert } from './messages.js';

/** Offers a name in the model's folder, unless `target` says where. Undefined if nothing was written. */
export async function saveBeside(
  model: vscode.TextDocument,
  name: string,
  suffix: string,
  content: Uint8Array,
  target?: vscode.Uri,
): Promise<vscode.Uri | undefined> {
  const file = `${name
    .replace(/[^\p{L}\p{N}_]+/gu, '-')
    .replace(/^-|-$/g, '')
    .slice(0, 80)}.${suffix}`;
  const defaultUri = model.isUntitled ? undefined : vscode.Uri.joinPath(model.uri, '..', file);
  const chosen =
    target ?? (await vscode.window.showSaveDialog({ defaultUri, filters: { [suffix.toUpperCase()]: [suffix] } }));
  try {
    if (chosen) await vscode.workspace.fs.writeFile(chosen, content);
    return chosen;
  } catch (error) {
    void vscode.window.showErrorMessage(inert(`The file was not saved. ${messageOf(error)}`));
    return undefined;
  }
}
