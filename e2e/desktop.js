// Runs the extension-host suite in desktop VS Code, which it downloads.
import { runTests } from '@vscode/test-electron';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { writeWorkspace } from './workspace.js';

const workspace = mkdtempSync(join(tmpdir(), 'causeway-host-'));
writeWorkspace(workspace);
try {
  await runTests({
    extensionDevelopmentPath: [resolve('.'), resolve('e2e/host/scheme')],
    extensionTestsPath: resolve('e2e/host/index.cjs'),
    launchArgs: [workspace, '--disable-extensions', '--disable-workspace-trust'],
  });
} finally {
  rmSync(workspace, { recursive: true, force: true });
}
