import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { openInVsCode } from './workbench.js';

const versionIn = (path) => JSON.parse(readFileSync(path, 'utf8'));

test('on the oldest VS Code that it declares, it checks a model, draws it and trains networks', async () => {
  const { version } = versionIn('e2e/tools/oldest/node_modules/code-server/lib/vscode/package.json');
  expect(versionIn('package.json').engines.vscode).toBe(`^${version.replace(/\d+$/, '0')}`);
  const editor = await openInVsCode('network.scm', { tools: 'e2e/tools/oldest' });
  await editor.squiggle('warning').waitFor();
  await editor.lens('Run').click();
  await editor.heading('Training of tarnet').waitFor({ state: 'attached', timeout: 90_000 });
  await editor.panel.locator('.node.treatment').waitFor();
  await editor.screenshot('oldest');
  expect(editor.refusals).toEqual([]);
});
