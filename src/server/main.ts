import {
  CodeLensRefreshRequest,
  createConnection,
  ProposedFeatures,
  TextDocumentSyncKind,
} from 'vscode-languageserver/node.js';
import { methods, type InitializationOptions } from '../protocol/server.js';
import { Diagnostics } from './diagnostics.js';
import { featureCapabilities, serveFeatures } from './features.js';
import { History } from './history.js';
import { navigationCapabilities, serveNavigation } from './navigation.js';
import { servePanel } from './panel.js';
import { serveRuns } from './runs.js';
import { Workspace } from './workspace.js';

const connection = createConnection(ProposedFeatures.all);
const workspace = new Workspace();
const diagnostics = new Diagnostics(connection, workspace, (hasNewData) =>
  hasNewData ? announceHistory() : void connection.sendNotification(methods.checked),
);
const history = new History(workspace, diagnostics);
let refreshesLenses = false;

function announceHistory(): void {
  void connection.sendNotification(methods.historyChanged);
  if (refreshesLenses) connection.sendRequest(CodeLensRefreshRequest.type).catch(() => undefined);
}

connection.onInitialize(({ initializationOptions, capabilities }) => {
  refreshesLenses = capabilities.workspace?.codeLens?.refreshSupport ?? false;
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
servePanel(connection, workspace, diagnostics, history);
serveFeatures(connection, workspace, diagnostics, history);
serveNavigation(connection, workspace);
serveRuns(connection, workspace, announceHistory);

workspace.documents.onDidChangeContent(({ document }) => diagnostics.refresh(document.uri));
workspace.documents.onDidClose(({ document }) => diagnostics.refresh(document.uri));
workspace.documents.listen(connection);
connection.listen();
