// What the panel asks about a model.
import { LSPErrorCodes, ResponseError, type Connection } from 'vscode-languageserver/node.js';
import { analyse } from '../../language/analyse.js';
import { editsFor } from '../../language/gestures/apply.js';
import { writeGraph } from '../figures/graph-formats.js';
import { graphViewOf, type GraphFormat } from '../graph/view.js';
import type { Analysis } from '../model/analysis.js';
import { InputError, losesEdges, messageOf, stopsEverything } from '../model/finding.js';
import type { Gesture } from '../model/gesture.js';
import { edited } from '../model/text-edits.js';
import {
  methods,
  type Advice,
  type DocumentParams,
  type GestureAnswer,
  type ModelSummary,
} from '../protocol/server.js';
import { adviceOn } from './advice.js';
import type { Diagnostics } from './diagnostics.js';
import type { History } from './history.js';
import type { Workspace } from './workspace.js';

function summaryOfModel(analysis: Analysis): ModelSummary {
  return {
    graph: graphViewOf(analysis),
    estimates: analysis.estimates.map(({ name }) => name),
    isBroken: analysis.findings.some(
      (finding) => stopsEverything(finding) && ['syntax', 'unknown-name'].includes(finding.code),
    ),
  };
}

export function servePanel(
  connection: Connection,
  workspace: Workspace,
  diagnostics: Diagnostics,
  history: History,
): void {
  connection.onRequest(methods.model, ({ uri }: DocumentParams): ModelSummary | null => {
    const analysis = workspace.model(uri)?.analysis;
    return analysis ? summaryOfModel(analysis) : null;
  });
  connection.onRequest(methods.advice, ({ uri }: DocumentParams): Advice | null => {
    const open = workspace.model(uri);
    return open ? adviceOn(open, diagnostics) : null;
  });
  connection.onRequest(methods.gesture, ({ uri, gesture }: DocumentParams & { gesture: Gesture }): GestureAnswer => {
    const text = workspace.documents.get(uri)?.getText();
    if (text === undefined) return { refusal: 'The model is closed.' };
    try {
      const edits = editsFor(text, gesture);
      return { edits, summary: summaryOfModel(analyse(edited(text, edits))) };
    } catch (error) {
      if (error instanceof InputError) return { refusal: error.message };
      throw error;
    }
  });
  connection.onRequest(methods.export, async ({ uri, format }: DocumentParams & { format: GraphFormat }) => {
    const analysis = workspace.model(uri)?.analysis;
    try {
      if (!analysis || analysis.findings.some(losesEdges))
        throw new Error('The model has errors that may have cost the graph some edges. Fix them first.');
      return await writeGraph(graphViewOf(analysis), format);
    } catch (error) {
      throw new ResponseError(LSPErrorCodes.RequestFailed, messageOf(error));
    }
  });
  connection.onRequest(methods.declaration, ({ uri, name }: DocumentParams & { name: string }) => {
    const open = workspace.model(uri);
    return open?.analysis.model.variables.get(name)?.span ?? null;
  });
  connection.onRequest(methods.variableAt, ({ uri, offset }: DocumentParams & { offset: number }) => {
    const model = workspace.model(uri)?.analysis.model;
    const places = [
      ...(model?.mentions ?? []),
      ...Array.from(model?.variables.values() ?? [], ({ name, span }) => ({ value: name, span })),
    ];
    return places.find(({ span }) => span.start <= offset && offset <= span.end)?.value ?? null;
  });
  connection.onRequest(methods.history, ({ uri }: DocumentParams) => {
    const open = workspace.model(uri);
    return open ? history.of(open) : [];
  });
  connection.onRequest(methods.open, ({ uri, id }: DocumentParams & { id: string }) => {
    const open = workspace.model(uri);
    return open ? history.open(open, id) : null;
  });
}
