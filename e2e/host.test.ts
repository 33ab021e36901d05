import { resolve } from 'node:path';
import { format } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { startVsCode } from './code-server.js';

test('the extension-host suite passes under code-server', async () => {
  // Without this option VS Code ignores extensionTestsPath in a URL.
  const { page, launch, remote } = await startVsCode(onTestFinished, {
    unpacked: 'e2e/host/scheme',
    flags: ['--vscode-option', 'enable-smoke-test-driver'],
  });
  const log = [];
  let finish;
  const exitCode = new Promise((done) => (finish = done));
  await page.exposeFunction('codeAutomationLog', (_, words) => log.push(format(...words)));
  await page.exposeFunction('codeAutomationExit', finish);
  await launch([
    ['extensionDevelopmentPath', remote(resolve('.'))],
    ['extensionTestsPath', remote(resolve('e2e/host/index.cjs'))],
  ]);
  const code = await exitCode;
  // Mocha indents its report, and VS Code's own messages are not indented.
  const report = log.filter((entry) => /^\s/.test(entry)).join('\n');
  expect(code, report).toBe(0);
  expect(report).toMatch(/[1-9]\d* passing/);
});
