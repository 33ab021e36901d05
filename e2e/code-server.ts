import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { chromium } from 'playwright-core';
import { writeWorkspace } from './workspace.js';

const quietSettings = {
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.enableExperiments': false,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'chat.disableAIFeatures': true,
  'git.enabled': false,
  'editor.minimap.enabled': false,
  'security.workspace.trust.startupPrompt': 'never',
};
const quietFlags = [
  '--disable-telemetry',
  '--disable-update-check',
  '--disable-getting-started-override',
  '--disable-proxy',
];
const offlineBrowser = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--no-first-run',
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
];

function originOf(server) {
  return new Promise((found, reject) => {
    let log = '';
    const read = (chunk) => {
      const origin = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec((log += chunk))?.[1];
      if (origin) found(origin);
    };
    server.stdout.on('data', read);
    server.stderr.on('data', read);
    server.on('exit', () => reject(new Error(`code-server ended:\n${log}`)));
  });
}

/** A throwaway VS Code on loopback, with a browser page for it. `onEnd` is given what ends each. */
export async function startVsCode(
  onEnd,
  {
    vsix = undefined,
    unpacked = undefined,
    settings = {},
    files = {},
    flags = [],
    trusted = true,
    tools = 'e2e/tools',
  } = {},
) {
  const node = resolve(tools, 'node_modules/node/bin/node');
  const entry = resolve(tools, 'node_modules/code-server/out/node/entry.js');
  if (!existsSync(entry)) throw new Error('code-server is not installed. Run: sh e2e/install-code-server.sh');
  const home = mkdtempSync(join(tmpdir(), 'causeway-e2e-'));
  const workspace = join(home, 'study');
  writeWorkspace(workspace);
  for (const [name, content] of Object.entries(files)) writeFileSync(join(workspace, name), content);
  mkdirSync(join(home, 'user/User'), { recursive: true });
  writeFileSync(join(home, 'user/User/settings.json'), JSON.stringify({ ...quietSettings, ...settings }));

  const env = { PATH: process.env.PATH, HOME: home, TMPDIR: home, EXTENSIONS_GALLERY: '{}' };
  const command = [entry, '--user-data-dir', join(home, 'user'), '--extensions-dir', join(home, 'extensions')];
  if (unpacked) cpSync(unpacked, join(home, 'extensions/unpacked'), { recursive: true });
  if (vsix) execFileSync(node, [...command, '--install-extension', resolve(vsix)], { env, stdio: 'pipe' });
  const serve = [
    '--bind-addr',
    '127.0.0.1:0',
    '--auth',
    'none',
    ...quietFlags,
    ...(trusted ? ['--disable-workspace-trust'] : []),
    ...flags,
  ];
  // Detached, so that its whole process group can be ended.
  const server = spawn(node, [...command, ...serve], { env, detached: true });
  const ended = once(server, 'exit');
  onEnd(async () => {
    if (server.exitCode === null) process.kill(-server.pid);
    await ended;
    rmSync(home, { recursive: true, force: true, maxRetries: 5 });
  });
  const origin = await originOf(server);

  const executablePath = process.env.CHROMIUM ?? execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath, args: offlineBrowser });
  onEnd(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1400, height: 900 } });
  page.setDefaultTimeout(30_000);

  const remote = (path) => `vscode-remote://${new URL(origin).host}${resolve(workspace, path)}`;
  const launch = (payload) =>
    page.goto(`${origin}/?${new URLSearchParams({ folder: workspace, payload: JSON.stringify(payload) })}`);
  return { page, workspace, remote, launch, pid: server.pid };
}
