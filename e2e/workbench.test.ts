import { appendFileSync, existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { PNG } from 'pngjs';
import { expect, test, vi } from 'vitest';
import { openInVsCode } from './workbench.js';

const eventually = (check) => vi.waitFor(check, { timeout: 30_000 });

test('the graph is explored by pointer and by keyboard, holds still, and copes with a thousand variables', async () => {
  const editor = await openInVsCode('faulty.scm');
  const { page, panel, node } = editor;
  const transform = () => panel.locator('.stage').evaluate((stage) => stage.style.transform);
  await editor.command('View: Toggle Primary Side Bar Visibility');
  await editor.lens('Show graph').click();
  await node('drug').waitFor();
  expect(await panel.locator('.edge.causal').allTextContents()).toEqual(['drug -> pressure']);

  await node('sex').click();
  await page.locator('.line-numbers.active-line-number', { hasText: /^5$/ }).waitFor();
  await editor.word('severity').click();
  await eventually(async () =>
    expect(await panel.locator('.node.current text').allTextContents()).toEqual(['severity']),
  );

  const fitted = await transform();
  await node('drug').click();
  for (const key of ['+', 'Shift+ArrowLeft']) await page.keyboard.press(key);
  expect(await transform()).toContain('scale(1.3)');
  await page.keyboard.press('0');
  expect(await transform()).toBe(fitted);
  for (const key of ['ArrowRight', 'Enter']) await page.keyboard.press(key);
  await page.getByText('Ln 7, Col 17 (8 selected)').waitFor();

  const before = await node('sex').boundingBox();
  await page.keyboard.press('End');
  await page.keyboard.type(' ->');
  await panel.getByText('As it was before the error').waitFor();
  expect(await node('sex').boundingBox()).toEqual(before);
  await page.mouse.move(before.x - 40, before.y);
  await page.mouse.down();
  await page.mouse.move(before.x, before.y + 10, { steps: 3 });
  await page.mouse.up();
  expect((await node('sex').boundingBox()).x).toBeCloseTo(before.x + 40, 0);

  await editor.open('large.scm');
  await node('v99').waitFor({ state: 'attached' });
  await editor.screenshot('hundred');
  await editor.open('huge.scm');
  // The panel answers while the layout is being worked out.
  await panel.getByText('Laying out 1,000 variables').waitFor();
  await node('v999').waitFor({ state: 'attached', timeout: 120_000 });
  await editor.screenshot('thousand');
  expect(editor.refusals).toEqual([]);
});

test('runs are checked, rehearsed, exported, compared, marked stale and kept across a reload', async () => {
  const editor = await openInVsCode('checked.scm', {
    settings: { 'causeway.repeats': 20, 'window.restoreWindows': 'preserve' },
  });
  const { page, panel, workspace } = editor;
  const press = (name) => panel.getByRole('button', { name, exact: true }).click();
  const idle = () => panel.locator('.status').waitFor({ state: 'hidden', timeout: 90_000 });
  async function saved(button, file) {
    await press(button);
    await eventually(async () => expect(await page.locator('.quick-input-box input').inputValue()).toContain(file));
    await page.keyboard.press('Enter');
    return eventually(() => {
      expect(readFileSync(join(workspace, file)).length).toBeGreaterThan(0);
      return readFileSync(join(workspace, file));
    });
  }
  await editor.command('View: Toggle Primary Side Bar Visibility');
  await editor.lens('Run').click();
  await panel.locator('.checks tr', { hasText: 'ipw' }).waitFor();
  await idle();
  await editor.unfold();
  expect(await panel.locator('h1').textContent()).toBe('<b>Drug</b>');
  expect(await panel.locator('.results .headline').textContent()).toMatch(
    /drug to 1 instead of 0 lowers pressure by [45]\./,
  );
  await page.locator('.codelens-decoration', { hasText: /Last:.-[45]\.\d/ }).waitFor();
  await panel.locator('figure', { hasText: 'Estimates' }).locator('circle').last().hover();
  await panel.getByRole('tooltip').getByText('ipw, unreliable: -').waitFor();

  expect(String(await saved('Save Estimates as SVG', 'Estimates.svg'))).toMatch(/^<svg xmlns[^]*#0072b2/);
  expect(
    PNG.sync.read(await saved('Save Overlap of propensity scores as PNG', 'Overlap-of-propensity-scores.png')).width,
  ).toBeGreaterThan(1900);
  expect(String(await saved('Save effect as CSV', 'effect.csv'))).toMatch(/effect,ipw,ate,-\d/);
  expect(String(await saved('Report', 'checked.html'))).toContain('<h1>&lt;b&gt;Drug&lt;/b&gt;</h1>');

  await press('Rehearse');
  await panel.getByText('20 data sets of 1,500 rows, simulated from a fit').waitFor({ timeout: 90_000 });
  await idle();
  await eventually(async () =>
    expect(await panel.locator('.rehearsal h2').evaluate((own) => own.getBoundingClientRect().top)).toBeLessThan(130),
  );
  appendFileSync(join(workspace, 'study.csv'), '\n60,f,5,1,135');
  await panel.getByText('The data have changed since this run').waitFor();
  await press('Run');
  await panel.getByText('1,501 rows. Adjusted').waitFor();
  await idle();
  for (const run of [1, 2]) await panel.getByRole('checkbox', { name: `Compare run ${run}` }).press('Space');
  await panel.getByText('Run 1, ate: ipw', { exact: true }).waitFor();
  await editor.command('Notifications: Clear All Notifications');
  await editor.screenshotsInBothThemes('workbench', 3900);
  await editor.theme('Dark High Contrast');
  await panel.locator('body.vscode-high-contrast').waitFor();
  await editor.screenshot('workbench-contrast');
  await press('Open run 1');
  await panel.getByText('The data have changed since this run').waitFor();

  await Promise.all([page.waitForEvent('load'), editor.command('Developer: Reload Window')]);
  await panel.getByText('1,501 rows. Adjusted').waitFor({ timeout: 60_000 });
  await panel.getByText('Stale: the data changed').waitFor();
  expect(editor.refusals).toEqual([]);
});

test('a newcomer follows the walkthrough, and takes an example from the gallery', async () => {
  const editor = await openInVsCode('scheme.scm');
  const { page, panel, workspace } = editor;
  await editor.command('Welcome: Open Walkthrough...');
  await editor.choose('Causeway', 'Get started with Causeway');
  await page.getByRole('button', { name: 'Choose a table' }).waitFor();
  await panel.getByText('It shows what each column holds').waitFor();
  await editor.screenshot('walkthrough');
  await page.getByRole('button', { name: 'Choose a table' }).click();
  await editor.choose('study.csv');
  for (const [question, column] of [
    ['treatment', 'drug'],
    ['outcome', 'pressure'],
    ['may cause both', 'age'],
  ]) {
    await page.getByPlaceholder(question).waitFor();
    await editor.choose(column);
  }
  await page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await page.locator('.tab', { hasText: 'Causeway: study.scm' }).waitFor();
  await page.getByText('Estimate the effect', { exact: true }).click();
  await page.getByRole('button', { name: 'Run it' }).click();
  const results = page.frameLocator('iframe.webview.ready[src*="extensionId=causeway"]').frameLocator('#active-frame');
  await results.getByText(/pressure by/).waitFor({ timeout: 90_000 });
  await results.locator('.node.treatment').waitFor();
  await editor.screenshot('newcomer');

  await editor.command('Causeway: New Model from Example');
  await page.locator('.quick-input-list .monaco-list-row', { hasText: 'Statins' }).waitFor();
  await editor.screenshot('gallery');
  await editor.choose('Shapes');
  await eventually(() => expect(existsSync(join(workspace, 'shapes/shapes.csv.gz'))).toBe(true));
});
