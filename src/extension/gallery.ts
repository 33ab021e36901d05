// "New Model from an Example".
import * as vscode from 'vscode';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { messageOf } from '../model/finding.js';
import { inert } from './messages.js';
import { showModel } from './walkthrough.js';

interface Example extends vscode.QuickPickItem {
  /** Its folder and name, such as `hidden/iv`. */
  id: string;
  /** The model, and then what it needs beside it. */
  files: string[];
}

/** From the simplest questions to the most special. */
const folders: Record<string, string> = {
  'rand-hie': 'Real data',
  simulated: 'Simulated studies',
  hidden: 'Hidden confounding',
  time: 'Treatments over time',
  images: 'Images',
};

function exampleAt(folder: string, path: string): Example {
  const text = readFileSync(path, 'utf8');
  const all = (pattern: RegExp): string[] => [...new Set(Array.from(text.matchAll(pattern), ([, found]) => found))];
  const data = all(/^data "(.*?)"/gm);
  return {
    id: `${folder}/${basename(path, '.scm')}`,
    label: all(/^model `?(.*?)`?$/gm).join(),
    description: all(/^estimate \w+: (\w+)/gm).join(', '),
    detail: /^(\/\/.*\n)+/.exec(text)?.[0].replaceAll('//', '').replace(/\s+/g, ' ').trim(),
    files: [
      path,
      ...[...data, ...(data.length > 0 ? ['README.md'] : [])]
        .map((file) => join(dirname(path), file))
        .filter(existsSync),
    ],
  };
}

/** Copies an example into a new folder, and opens it. */
export async function newFromExample(context: vscode.ExtensionContext, id?: unknown): Promise<vscode.Uri | undefined> {
  const groups = Object.entries(folders).map(([folder, label]) => {
    const root = context.asAbsolutePath(join('examples', folder));
    const files = readdirSync(root).filter((file) => file.endsWith('.scm'));
    return { label, examples: files.map((file) => exampleAt(folder, join(root, file))) };
  });
  const items = groups.flatMap(({ label, examples }) => [
    { label, kind: vscode.QuickPickItemKind.Separator },
    ...examples,
  ]);
  const example =
    groups.flatMap(({ examples }) => examples).find((own) => own.id === id) ??
    ((await vscode.window.showQuickPick(items, {
      placeHolder: 'An example to copy',
      matchOnDescription: true,
      matchOnDetail: true,
    })) as Example | undefined);
  const parent =
    example &&
    (vscode.workspace.workspaceFolders?.at(0)?.uri ??
      (
        await vscode.window.showOpenDialog({
          canSelectFolders: true,
          canSelectFiles: false,
          openLabel: 'Put the example here',
        })
      )?.at(0));
  if (!example || !parent) return undefined;
  let folder = vscode.Uri.joinPath(parent, basename(example.id));
  for (let copy = 2; existsSync(folder.fsPath); copy++)
    folder = vscode.Uri.joinPath(parent, `${basename(example.id)}-${copy}`);
  try {
    const copies = example.files.map((file) => vscode.Uri.joinPath(folder, basename(file)));
    for (const [i, copy] of copies.entries()) await vscode.workspace.fs.writeFile(copy, readFileSync(example.files[i]));
    await showModel(copies[0]);
    return copies[0];
  } catch (error) {
    void vscode.window.showErrorMessage(inert(`The example was not copied. ${messageOf(error)}`));
    return undefined;
  }
}
