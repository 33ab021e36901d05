const assert = require('node:assert/strict');
const { setTimeout } = require('node:timers/promises');
const vscode = require('vscode');

const execute = vscode.commands.executeCommand;
const uriOf = (name) => vscode.Uri.joinPath(vscode.workspace.workspaceFolders[0].uri, name);
const codeOf = ({ code }) => code.value ?? code;
const codesIn = (uri) => vscode.languages.getDiagnostics(uri).map(codeOf).sort().join();

async function until(condition) {
  while (!(await condition())) await setTimeout(50);
}

async function open(name) {
  const { document } = await vscode.window.showTextDocument(uriOf(name), { viewColumn: vscode.ViewColumn.One });
  return document;
}

const positionOf = (document, text) => document.positionAt(document.getText().lastIndexOf(text));

describe('Causeway', () => {
  before(async () => {
    await vscode.extensions.getExtension('causeway.causeway').activate();
    await execute('causeway.claimFiles');
  });

  it('reports faults of the graph and of the data, and repairs the set', async () => {
    const document = await open('faulty.scm');
    await until(() => codesIn(document.uri) === 'open-backdoor,positivity-overlap');
    const { range } = vscode.languages.getDiagnostics(document.uri).find((found) => codeOf(found) === 'open-backdoor');
    const [fix] = await execute('vscode.executeCodeActionProvider', document.uri, range);
    await vscode.workspace.applyEdit(fix.edit);
    assert.match(document.getText(), /adjust severity, age/);
    await until(() => codesIn(document.uri) === 'positivity-overlap');
  });

  it('completes, finds and renames', async () => {
    const document = await open('network.scm');
    const { items } = await execute('vscode.executeCompletionItemProvider', document.uri, positionOf(document, 'aipw'));
    assert.ok(items.some(({ label }) => label === 'regression'));
    const [definition] = await execute('vscode.executeDefinitionProvider', document.uri, positionOf(document, 'drug'));
    assert.equal(document.lineAt(definition.range.start.line).text, 'treatment drug');
    await vscode.workspace.applyEdit(
      await execute('vscode.executeDocumentRenameProvider', document.uri, positionOf(document, 'drug'), 'pill'),
    );
    assert.match(document.getText(), /treatment pill from "drug"[^]*ate of pill on/);
  });

  it('runs the unsaved text from a code lens', async () => {
    const document = await open('network.scm');
    const [{ command }] = await execute('vscode.executeCodeLensProvider', document.uri, 1);
    const { status, results } = await execute(command.command, ...command.arguments);
    assert.equal(status, 'done');
    assert.deepEqual(
      results.map(({ estimator }) => estimator),
      ['aipw', 'tarnet'],
    );
    for (const { value } of results) assert.ok(Math.abs(value + 5) < 1.5, `${value} is far from -5`);
  });

  it('cancels a run', async () => {
    const running = execute('causeway.runAll', (await open('endless.scm')).uri);
    await setTimeout(2000);
    await execute('causeway.cancel');
    assert.equal((await running).status, 'cancelled');
  });

  it('starts a model from a table, and from dagitty text', async () => {
    await execute('causeway.initModel', vscode.Uri.joinPath((await open('faulty.scm')).uri, '../study.csv'));
    assert.match(vscode.window.activeTextEditor.document.getText(), /^data "study.csv"[^]*variable drug: binary/);
    await execute('causeway.importGraph', 'dag { x [exposure] y [outcome] x -> y }');
    assert.match(vscode.window.activeTextEditor.document.getText(), /ate of x on y/);
  });

  it('hands a Scheme program back to Scheme', async () => {
    const { uri } = await open('scheme.scm');
    await until(async () => (await vscode.workspace.openTextDocument(uri)).languageId === 'scheme');
    assert.equal(codesIn(uri), '');
  });
});
