import { readdirSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import {
  CodeActionKind,
  CompletionItemKind,
  type CodeAction,
  type Connection,
  type ServerCapabilities,
} from 'vscode-languageserver/node.js';
import { complete } from '../../language/editor/completion.js';
import { hover } from '../../language/editor/hover.js';
import type { Suggestion } from '../../language/editor/suggestion.js';
import { tableSuffixes } from '../protocol/server.js';
import { diagnosticOf, type Diagnostics } from './diagnostics.js';
import type { History } from './history.js';
import { codeLenses } from './lenses.js';
import type { OpenModel, Workspace } from './workspace.js';

export const featureCapabilities: ServerCapabilities = {
  completionProvider: { triggerCharacters: ['(', '`', '"', '/'] },
  hoverProvider: true,
  codeActionProvider: { codeActionKinds: [CodeActionKind.QuickFix] },
  codeLensProvider: {},
};

const completionKinds: Record<Suggestion['kind'], CompletionItemKind> = {
  keyword: CompletionItemKind.Keyword,
  variable: CompletionItemKind.Variable,
  type: CompletionItemKind.TypeParameter,
  estimator: CompletionItemKind.Method,
  option: CompletionItemKind.Property,
  value: CompletionItemKind.EnumMember,
  function: CompletionItemKind.Function,
  column: CompletionItemKind.Field,
  file: CompletionItemKind.File,
  folder: CompletionItemKind.Folder,
};

/** The features that draw on the data and the diagnostics. */
export function serveFeatures(
  connection: Connection,
  workspace: Workspace,
  diagnostics: Diagnostics,
  history: History,
): void {
  const { atCursor, inDocument } = workspace;
  connection.onCompletion(
    atCursor((open, offset) => {
      const filesIn = (folder: string): string[] =>
        workspace.trusted && open.path ? dataFilesIn(resolve(dirname(open.path), folder)) : [];
      const { span, suggestions } = complete(open.analysis, offset, { facts: diagnostics.factsOf(open), filesIn });
      const range = open.rangeOf(span);
      return suggestions.map(({ label, kind, detail, text = label }) => ({
        label,
        kind: completionKinds[kind],
        detail,
        filterText: text,
        textEdit: { range, newText: text },
      }));
    }),
  );
  connection.onHover(
    atCursor((open, offset) => {
      const found = hover(open.analysis, offset, {
        facts: diagnostics.factsOf(open),
        allowsHtml: workspace.allowsHtml,
      });
      return (
        found && { contents: { kind: 'markdown' as const, value: found.markdown }, range: open.rangeOf(found.span) }
      );
    }),
  );
  connection.onCodeAction(
    inDocument((open, { range }) =>
      quickFixes(open, diagnostics, open.document.offsetAt(range.start), open.document.offsetAt(range.end)),
    ),
  );
  connection.onCodeLens(inDocument(async (open) => codeLenses(open, await history.of(open))));
}

function dataFilesIn(folder: string): string[] {
  try {
    return readdirSync(folder, { withFileTypes: true })
      .filter(
        (entry) =>
          !entry.name.startsWith('.') &&
          (entry.isDirectory() || tableSuffixes.includes(extname(entry.name).slice(1).toLowerCase())),
      )
      .map((entry) => entry.name + (entry.isDirectory() ? '/' : ''));
  } catch {
    return [];
  }
}

function quickFixes(open: OpenModel, diagnostics: Diagnostics, start: number, end: number): CodeAction[] {
  const actions = diagnostics
    .findingsOf(open)
    .filter(({ span }) => span.start <= end && start <= span.end)
    .flatMap((finding) =>
      (finding.fixes ?? []).map(({ title, edits }) => ({
        title,
        kind: CodeActionKind.QuickFix,
        diagnostics: [diagnosticOf(open, finding)],
        edit: { changes: { [open.document.uri]: open.textEdits(edits) } },
      })),
    );
  // Several faults of one set share their repairs.
  return [...new Map(actions.map((action) => [JSON.stringify(action.edit), action])).values()];
}
