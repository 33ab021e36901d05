import { expect, test } from 'vitest';
import { runnersUnder } from '../test/support/processes.js';
import { openInVsCode } from './workbench.js';

test('a user sees the faults of a model, fixes them, runs it and reads the answer', async () => {
  const editor = await openInVsCode('faulty.scm');
  const { panel } = editor;
  await editor.squiggle('error').waitFor();
  await editor.squiggle('warning').waitFor();
  await editor.command('View: Toggle Primary Side Bar Visibility');

  await editor.lens('Show graph').click();
  await panel.getByText('leaves a non-causal path open').waitFor();
  expect(await panel.locator('.edge.open').allTextContents()).toEqual(['age -> drug', 'age -> pressure']);
  await editor.screenshot('faults');

  await editor.quickFix('adjust', 'Add age to the adjustment set');
  await editor.squiggle('error').waitFor({ state: 'detached' });
  await panel.getByText('closes every backdoor').waitFor();
  expect(await panel.locator('.node.adjusted text').allTextContents()).toEqual(['age', 'severity']);
  await editor.squiggle('warning').waitFor();
  await editor.quickFix(/^\s*ate\s*$/, 'Ask for ato');
  await editor.squiggle('warning').waitFor({ state: 'detached' });

  await editor.lens('Run').click();
  const row = panel.locator('.results tbody tr', { hasText: 'aipw' }).first();
  await row.waitFor();
  const [low, high] = (await row.locator('td').nth(3).textContent()).split(' to ').map(Number);
  expect(low < -5 && -5 < high && high - low < 2).toBe(true);
  expect(await panel.locator('figure h3').allTextContents()).toEqual([
    'Estimates',
    'Overlap of propensity scores, by ipw',
    'Overlap of propensity scores, by aipw',
    'Covariate balance, by ipw',
    'Covariate balance, by aipw',
  ]);
  await editor.toast('Causeway').waitFor({ state: 'detached' });
  await editor.screenshot('results');

  await editor.word('severity').click();
  await editor.page.keyboard.press('End');
  await editor.page.keyboard.type(', sex');
  await panel.getByText('The model has changed since this run').waitFor();
  expect(editor.refusals).toEqual([]);
});

test('a network trains with progress, can be cancelled, and runs again after a crash', async () => {
  const editor = await openInVsCode('endless.scm');
  const { panel } = editor;
  await editor.command('View: Toggle Primary Side Bar Visibility');
  await editor.lens('Run').click();
  await editor.toast('epoch').waitFor();
  await panel.locator('.status', { hasText: 'epoch' }).waitFor();
  await panel.getByRole('heading', { name: 'Loss so far' }).waitFor();
  await editor.screenshot('training');
  await editor.toast('epoch').getByRole('button', { name: 'Cancel' }).click();
  await panel.getByText('The run was cancelled').waitFor();

  await panel.getByRole('button', { name: 'Run', exact: true }).click();
  await panel.locator('.status', { hasText: 'epoch' }).waitFor();
  for (const id of runnersUnder(editor.pid)) process.kill(id, 'SIGKILL');
  await editor.toast('stopped unexpectedly').waitFor();
  await editor.command('Notifications: Clear All Notifications');

  await editor.word('using').click();
  await editor.open('network.scm');
  await editor.word('aipw').waitFor();
  await editor.command('Causeway: Run All Estimates');
  await editor.heading('Training of tarnet').waitFor({ state: 'attached' });
  await panel.locator('.status').waitFor({ state: 'hidden' });
  await editor.unfold();

  await editor.screenshotsInBothThemes('plots', 1750);
  expect(editor.refusals).toEqual([]);
});

test('in Restricted Mode the graph is checked and drawn, and nothing runs', async () => {
  const editor = await openInVsCode('faulty.scm', { trusted: false });
  await editor.squiggle('error').waitFor();
  await editor.lens('Run').click();
  await editor.toast('Restricted Mode').waitFor();
  await editor.panel.locator('.node.treatment').waitFor();
  expect(await editor.squiggle('warning').count()).toBe(0);
  expect(runnersUnder(editor.pid)).toEqual([]);
});

test('hints, hovers and the graph explain a strategy, and simulated results show the truth', async () => {
  const editor = await openInVsCode('strategies.scm');
  const { page, panel } = editor;
  await editor.command('View: Toggle Primary Side Bar Visibility');
  await editor.lens('Show graph').click();
  await panel.getByText('Uses the front door through tar, given region').waitFor();
  await page
    .locator('.view-line', { hasText: /adjust.region/ })
    .first()
    .waitFor();
  await editor.word('byTar').hover();
  await page.locator('.monaco-hover sub', { hasText: 'smoking′' }).waitFor();
  await editor.screenshot('hover');

  await editor.word('byTar').click();
  await editor.open('simulated.scm');
  await editor.word('everyone').waitFor();
  await editor.command('Causeway: Run All Estimates');
  await panel.getByText('The dashed line is the true value').waitFor();
  await editor.toast('Causeway').waitFor({ state: 'detached', timeout: 90_000 });
  await editor.theme('Dark Modern');
  await panel.locator('body.vscode-dark').waitFor();
  await editor.screenshot('truth');
});
