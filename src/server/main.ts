import { createConnection, ProposedFeatures, TextDocumentSyncKind } from 'vscode-languageserver/node.js';
import { graphViewOf } from '../model/graph-view.js';
import { methods, type DocumentParams, type InitializationOptions, type ModelSummary } from '../protocol/server.js';
import { Diagnostics } from './diagnostics.js';
import { featureCapabilities, serveFeatures } from './features.js';
import { navigationCapabilities, serveNavigation } from './navigation.js';
import { serveRuns } from './runs.js';
import { Workspace } from './workspace.js';

const connection = createConnection(ProposedFeatures.all);
const workspace = new Workspace();
const diagnostics = new Diagnostics(connection, workspace);

connection.onInitialize(({ initializationOptions }) => {
  const { trusted = true, allowsHtml = false } = (initializationOptions ?? {}) as InitializationOptions;
  Object.assign(workspace, { trusted, allowsHtml });
  return {
    capabilities: {
      textDocumentSync: TextDocumentSyncKind.Incremental,
      ...featureCapabilities,
      ...navigationCapabilities,
    },
  };
});
connection.onNotification(methods.trust, () => {
  workspace.trusted = true;
  for (const uri of workspace.documents.keys()) diagnostics.refresh(uri);
});
connection.onRequest(methods.model, ({ uri }: DocumentParams): ModelSummary | null => {
  const analysis = workspace.model(uri)?.analysis;
  return analysis ? { graph: graphViewOf(analysis), estimates: analysis.estimates.map(({ name }) => name) } : null;
});
serveFeatures(connection, workspace, diagnostics);
serveNavigation(connection, workspace);
serveRuns(connection, workspace);

workspace.documents.onDidChangeContent(({ document }) => diagnostics.refresh(document.uri));
workspace.documents.onDidClose(({ document }) => diagnostics.refresh(document.uri));
workspace.documents.listen(connection);
connection.listen();
