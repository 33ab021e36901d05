import { fileURLToPath } from 'node:url';
import {
  TextDocuments,
  type Range,
  type TextDocumentPositionParams,
  type TextEdit,
} from 'vscode-languageserver/node.js';
import { TextDocument } from 'vscode-languageserver-textdocument';
import { analyse } from '../../language/analyse.js';
import type { Analysis } from '../model/analysis.js';
import { isForeignText } from '../model/foreign.js';
import type { Edit, Span } from '../model/source.js';

/** One version of an open model. */
export class OpenModel {
  readonly analysis: Analysis;
  /** A copy, since the protocol's own document changes in place. */
  readonly document: TextDocument;

  constructor(live: TextDocument) {
    this.document = TextDocument.create(live.uri, live.languageId, live.version, live.getText());
    this.analysis = analyse(live.getText());
  }

  /** Undefined for a document that is not a file, and so has no folder in which to look for data. */
  get path(): string | undefined {
    return this.document.uri.startsWith('file:') ? fileURLToPath(this.document.uri) : undefined;
  }

  rangeOf({ start, end }: Span): Range {
    return { start: this.document.positionAt(start), end: this.document.positionAt(end) };
  }

  textEdits(edits: Edit[]): TextEdit[] {
    return edits.map(({ span, text }) => ({ range: this.rangeOf(span), newText: text }));
  }
}

/** The open documents. One file is one model, so nothing else in the workspace is read or indexed. */
export class Workspace {
  readonly documents = new TextDocuments(TextDocument);
  trusted = true;
  /** Whether the editor shows HTML tags in hovers. */
  allowsHtml = false;
  private readonly models = new WeakMap<TextDocument, OpenModel>();

  /** Makes a handler of requests about one document. */
  readonly inDocument =
    <Params extends { textDocument: { uri: string } }, Answer>(answer: (open: OpenModel, params: Params) => Answer) =>
    (params: Params): Answer | undefined => {
      const open = this.model(params.textDocument.uri);
      return open && answer(open, params);
    };

  readonly atCursor = <Params extends TextDocumentPositionParams, Answer>(
    answer: (open: OpenModel, offset: number, params: Params) => Answer,
  ): ((params: Params) => Answer | undefined) =>
    this.inDocument((open, params: Params) => answer(open, open.document.offsetAt(params.position), params));

  /** Undefined for a document that is closed, or in another language. */
  model(uri: string): OpenModel | undefined {
    const document = this.documents.get(uri);
    if (!document || isForeignText(document.getText())) return undefined;
    let model = this.models.get(document);
    if (model?.document.version !== document.version) this.models.set(document, (model = new OpenModel(document)));
    return model;
  }
}
