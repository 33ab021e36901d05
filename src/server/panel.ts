// What the panel asks about a model.
import type { Connection } from 'vscode-languageserver/node.js';
import { graphViewOf } from '../graph/view.js';
import { stopsEverything } from '../model/finding.js';
import { methods, type DocumentParams, type ModelSummary } from '../protocol/server.js';
import type { History } from './history.js';
import type { Workspace } from './workspace.js';

export function servePanel(connection: Connection, workspace: Workspace, history: History): void {
  connection.onRequest(methods.model, ({ uri }: DocumentParams): ModelSummary | null => {
    const analysis = workspace.model(uri)?.analysis;
    if (!analysis) return null;
    return {
      graph: graphViewOf(analysis),
      estimates: analysis.estimates.map(({ name }) => name),
      isBroken: analysis.findings.some(
        (finding) => stopsEverything(finding) && ['syntax', 'unknown-name'].includes(finding.code),
      ),
    };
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
