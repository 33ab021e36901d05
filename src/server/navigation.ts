import {
  LSPErrorCodes,
  ResponseError,
  SemanticTokensBuilder,
  SymbolKind,
  type Connection,
  type ServerCapabilities,
} from 'vscode-languageserver/node.js';
import { format } from '../../language/editor/format.js';
import { colours, hints, outline, type Colour } from '../../language/editor/structure.js';
import { occurrencesOf, rename, variableAt } from '../../language/editor/symbols.js';
import { InputError } from '../model/finding.js';
import type { OpenModel, Workspace } from './workspace.js';

/** Standard token types, so that every theme tells the roles apart. */
const tokenTypes: Record<Colour['kind'], string> = {
  keyword: 'keyword',
  variable: 'variable',
  latent: 'typeParameter',
  treatment: 'enumMember',
  dose: 'enumMember',
  outcome: 'class',
  function: 'function',
  estimator: 'method',
};
const legend = { tokenTypes: [...new Set(Object.values(tokenTypes))], tokenModifiers: ['declaration'] };
const symbolKinds = {
  data: SymbolKind.File,
  variable: SymbolKind.Variable,
  equation: SymbolKind.Operator,
  estimate: SymbolKind.Function,
};

export const navigationCapabilities: ServerCapabilities = {
  definitionProvider: true,
  referencesProvider: true,
  documentHighlightProvider: true,
  renameProvider: { prepareProvider: true },
  documentSymbolProvider: true,
  documentFormattingProvider: true,
  inlayHintProvider: true,
  semanticTokensProvider: { legend, full: true },
};

/** The features that need only a model's text. */
export function serveNavigation(connection: Connection, workspace: Workspace): void {
  const { atCursor, inDocument } = workspace;
  const occurrences = (open: OpenModel, offset: number): ReturnType<OpenModel['rangeOf']>[] => {
    const found = variableAt(open.analysis.model, offset);
    return found ? occurrencesOf(open.analysis.model, found.variable).map((span) => open.rangeOf(span)) : [];
  };
  connection.onDefinition(
    atCursor((open, offset) =>
      occurrences(open, offset)
        .map((range) => ({ uri: open.document.uri, range }))
        .at(0),
    ),
  );
  connection.onReferences(
    atCursor((open, offset, { context }) =>
      occurrences(open, offset)
        .slice(context.includeDeclaration ? 0 : 1)
        .map((range) => ({ uri: open.document.uri, range })),
    ),
  );
  connection.onDocumentHighlight(atCursor((open, offset) => occurrences(open, offset).map((range) => ({ range }))));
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
  connection.onDocumentSymbol(
    inDocument((open) =>
      outline(open.analysis.model).map(({ name, kind, detail, span, nameSpan }) => ({
        name,
        detail,
        kind: symbolKinds[kind],
        range: open.rangeOf(span),
        selectionRange: open.rangeOf(nameSpan),
      })),
    ),
  );
  connection.onDocumentFormatting(
    inDocument((open, { options }) =>
      open.textEdits(format(open.analysis.model.text, options.insertSpaces ? ' '.repeat(options.tabSize) : '\t')),
    ),
  );
  connection.languages.inlayHint.on(
    inDocument((open) =>
      hints(open.analysis).map(({ offset, label, edit }) => ({
        position: open.document.positionAt(offset),
        label,
        paddingLeft: true,
        textEdits: open.textEdits([edit]),
      })),
    ),
  );
  connection.languages.semanticTokens.on(({ textDocument }) => {
    const open = workspace.model(textDocument.uri);
    const builder = new SemanticTokensBuilder();
    if (!open) return builder.build();
    for (const { span, kind, isDeclaration = false } of colours(open.analysis.model)) {
      const { line, character } = open.document.positionAt(span.start);
      builder.push(
        line,
        character,
        span.end - span.start,
        legend.tokenTypes.indexOf(tokenTypes[kind]),
        Number(isDeclaration),
      );
    }
    return builder.build();
  });
}
