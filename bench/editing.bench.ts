// How soon `causeway check` answers, and the language server's heap over 5,000 edits. With --editor, how soon the panel does.
import { spawn, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createMessageConnection } from 'vscode-languageserver/node.js';
import { methods } from '../src/protocol/server.js';
import { median, report } from './report.js';

if (process.argv.includes('--editor')) await import('./canvas.js');

const commands = {
  'Node alone': ['-e', '0'],
  'a graph': ['bin/causeway.js', 'check', 'examples/simulated/strategies.scm'],
  'with 3,000 simulated rows': ['bin/causeway.js', 'check', 'examples/simulated/statins.scm'],
  'with a file of 20,190 rows': ['bin/causeway.js', 'check', 'examples/rand-hie/visits.scm'],
};
const rounds = Array.from({ length: 11 }, () =>
  Object.values(commands).map((words) => {
    const started = performance.now();
    spawnSync(process.execPath, words);
    return (performance.now() - started) / 1000;
  }),
);
const seconds = Object.keys(commands).map((_, i) => median(rounds.map((round) => round[i])));
report(
  'Seconds to check',
  Object.fromEntries(
    Object.keys(commands).map((name, i) => [name, { seconds: seconds[i], 'over Node': seconds[i] / seconds[0] }]),
  ),
);

const probe =
  'data:text/javascript,process.on("message", () => { gc(); process.send(process.memoryUsage().heapUsed); })';
const server = spawn(process.execPath, ['--expose-gc', '--import', probe, 'dist/server.js', '--stdio'], {
  stdio: ['pipe', 'pipe', 'inherit', 'ipc'],
});
const connection = createMessageConnection(server.stdout, server.stdin);
connection.listen();
const path = resolve('examples/rand-hie/visits.scm');
const [uri, text] = [pathToFileURL(path).href, readFileSync(path, 'utf8')];
await connection.sendRequest('initialize', { processId: process.pid, capabilities: {} });
await connection.sendNotification('textDocument/didOpen', {
  textDocument: { uri, languageId: 'causeway', version: 0, text },
});
const heaps = {};
for (let version = 1; version <= 5000; version++) {
  // New names each time, and every third text is broken somewhere.
  const whole = `${text}\nlatent u${version}\nu${version} -> visits`;
  const cut = (version * 37) % whole.length;
  const changed = version % 3 === 0 ? `${whole.slice(0, cut)} ( ${whole.slice(cut + 3)}` : whole;
  await connection.sendNotification('textDocument/didChange', {
    textDocument: { uri, version },
    contentChanges: [{ text: changed }],
  });
  const position = { line: version % 30, character: 5 };
  for (const method of ['hover', 'completion', 'codeLens'])
    await connection.sendRequest(`textDocument/${method}`, { textDocument: { uri }, position });
  await connection.sendRequest(methods.model, { uri });
  if (version % 1000 > 0) continue;
  server.send('measure');
  heaps[`${version} edits`] = { MB: (await new Promise((done) => server.once('message', done))) / 2 ** 20 };
}
report("The server's heap after a collection", heaps);
server.kill();
