import * as vscode from 'vscode';

/** Whether the walkthrough is showing. VS Code does not name it, but its tab is of no kind that it does name. */
export function isGuided(): boolean {
  return vscode.window.tabGroups.all.some(({ activeTab }) => activeTab !== undefined && activeTab.input === undefined);
}

/** Opens a model where it leaves the walkthrough's next step in view. */
export async function showModel(model: vscode.Uri): Promise<void> {
  const free = vscode.window.tabGroups.all.find(({ activeTab }) => activeTab?.input !== undefined)?.viewColumn;
  await vscode.window.showTextDocument(model, {
    preview: false,
    viewColumn: isGuided() ? (free ?? vscode.ViewColumn.Beside) : vscode.ViewColumn.One,
  });
}
