import {
  CodeActionKind,
  CompletionItemKind,
  LSPErrorCodes,
  ResponseError,
  type CodeAction,
  type CodeLens,
  type Connection,
  type ServerCapabilities,
  type TextDocumentPositionParams,
} from 'vscode-languageserver/node.js';
import { complete, type Suggestion } from '../../language/editor/completion.js';
import { hover } from '../../language/editor/hover.js';
import { rename, variableAt } from '../../language/editor/symbols.js';
import { InputError } from '../model/finding.js';
import { commands } from '../protocol/server.js';
import { diagnosticOf, type Diagnostics } from './diagnostics.js';
import type { OpenModel, Workspace } from './workspace.js';

export const featureCapabilities: ServerCapabilities = {
  completionProvider: { triggerCharacters: ['(', '`'] },
  definitionProvider: true,
  hoverProvider: true,
  renameProvider: { prepareProvider: true },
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
};

/** Puts the editor features of `language/editor` into the protocol's terms. */
export function serveFeatures(connection: Connection, workspace: Workspace, diagnostics: Diagnostics): void {
  const atCursor =
    <Params extends TextDocumentPositionParams, Answer>(
      answer: (open: OpenModel, offset: number, params: Params) => Answer,
    ) =>
    (params: Params): Answer | undefined => {
      const open = workspace.model(params.textDocument.uri);
      return open && answer(open, open.document.offsetAt(params.position), params);
    };

  connection.onCompletion(
    atCursor((open, offset) => {
      const { span, suggestions } = complete(open.analysis.model, offset);
      const range = open.rangeOf(span);
      return suggestions.map(({ label, kind, detail, text = label }) => ({
        label,
        kind: completionKinds[kind],
        detail,
        textEdit: { range, newText: text },
      }));
    }),
  );
  connection.onHover(
    atCursor((open, offset) => {
      const found = hover(open.analysis.model, offset);
      return (
        found && { contents: { kind: 'markdown' as const, value: found.markdown }, range: open.rangeOf(found.span) }
      );
    }),
  );
  connection.onDefinition(
    atCursor((open, offset) => {
      const found = variableAt(open.analysis.model, offset);
      return found && { uri: open.document.uri, range: open.rangeOf(found.variable.span) };
    }),
  );
  connection.onPrepareRename(
    atCursor((open, offset) => {
      const found = variableAt(open.analysis.model, offset);
      return found && { range: open.rangeOf(found.span), placeholder: found.variable.name };
    }),
  );
  connection.onRenameRequest(
    atCursor((open, offset, { newName }) => {
      const found = variableAt(open.analysis.model, offset);
      try {
        return (
          found && { changes: { [open.document.uri]: open.textEdits(rename(open.analysis, found.variable, newName)) } }
        );
      } catch (error) {
        throw error instanceof InputError ? new ResponseError(LSPErrorCodes.RequestFailed, error.message) : error;
      }
    }),
  );
  connection.onCodeAction(({ textDocument, range }) => {
    const open = workspace.model(textDocument.uri);
    return (
      open && quickFixes(open, diagnostics, open.document.offsetAt(range.start), open.document.offsetAt(range.end))
    );
  });
  connection.onCodeLens(({ textDocument }) => {
    const open = workspace.model(textDocument.uri);
    return open && codeLenses(open);
  });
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

function codeLenses(open: OpenModel): CodeLens[] {
  const { uri } = open.document;
  const { estimates } = open.analysis;
  return estimates.flatMap(({ name, span }, index) => {
    const range = open.rangeOf({ start: span.start, end: span.start });
    const lens = (title: string, command: string, ...rest: string[]): CodeLens => ({
      range,
      command: { title, command, arguments: [uri, ...rest] },
    });
    return [
      lens('Run', commands.runEstimate, name),
      ...(index === 0 && estimates.length > 1 ? [lens('Run all', commands.runAll)] : []),
      lens('Show graph', commands.showGraph, name),
    ];
  });
}
