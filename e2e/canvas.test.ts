// Building a model without typing the language.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { analyse } from '../language/analyse.js';
import { sigmoid } from '../src/stats/sigmoid.js';
import { csvOf } from '../test/support/tables.js';
import { openInVsCode } from './workbench.js';

const clinic = csvOf(500, (random) => {
  const [age, ward, frailty] = [60 + 10 * random.normal(), 1 + random.integer(4), random.normal()];
  const drug = random.bernoulli(sigmoid((age - 60) / 20 + 0.5 * (ward % 2) + 0.5 * frailty));
  const pressure = 140 - 5 * drug + age / 5 + 4 * (ward % 2) + 3 * frailty + 2 * random.normal();
  return { age: age.toFixed(1), ward, drug, 'Blood pressure': pressure.toFixed(1), frailty: frailty.toFixed(2) };
});

/** What the model's editor shows, saved or not, becomes the file. */
function expectText(editor, name, check) {
  return vi.waitFor(() => check(readFileSync(join(editor.workspace, name), 'utf8')), { timeout: 20_000 });
}
const settings = { 'files.autoSave': 'afterDelay', 'files.autoSaveDelay': 50 };

test('from a bare table to a report, with the mouse alone', async () => {
  const editor = await openInVsCode('faulty.scm', { settings, files: { 'clinic.csv': clinic } });
  const { page, panel, node, drag } = editor;
  const row = (text) => page.locator('.quick-input-list .monaco-list-row', { hasText: text }).first();
  const asked = (text) => page.getByPlaceholder(text).waitFor();
  const confirm = () => page.locator('.quick-input-widget').getByRole('button', { name: 'OK' }).click();
  await page.locator('.explorer-item', { hasText: 'clinic.csv' }).click({ button: 'right' });
  await page.getByRole('menuitem', { name: 'New Model from a Table' }).click({ delay: 300 });
  await asked('Which is the treatment');
  await row('500 values, 0 missing').waitFor();
  await editor.screenshot('table-questions');
  await row('drug').click();
  await asked('Which is the outcome');
  await row('Blood pressure').click();
  await asked('may cause both');
  for (const name of ['age', 'ward']) await row(new RegExp(`^${name}`)).click();
  await confirm();
  await asked('codes of categories');
  await row('ward').click();
  await confirm();
  await expectText(editor, 'clinic.scm', (text) => expect(text).toContain('variable ward: category'));

  // The last confounder comes in from the list of columns.
  const view = await panel.locator('.viewport').boundingBox();
  await drag(panel.getByRole('button', { name: 'Add frailty to the graph' }), {
    x: view.x + view.width / 2,
    y: view.y + 30,
  });
  for (const effect of ['drug', 'blood_pressure']) {
    await drag(node('frailty').locator('.handle.link'), node(effect));
    await panel.getByRole('button', { name: `frailty → ${effect}` }).waitFor({ state: 'attached' });
  }
  await drag(node('blood_pressure').locator('.handle.link'), node('frailty'));
  await panel.getByText('would close a cycle: blood_pressure -> frailty -> blood_pressure').waitFor();
  await node('ward').locator('.handle.adjust').click();
  await panel.getByText('leaves a non-causal path open').waitFor();
  await editor.screenshot('canvas');
  await panel.getByRole('button', { name: /most precise: .*ward/ }).click();
  await panel.getByText('closes every backdoor').waitFor();

  await panel.getByRole('button', { name: 'Run', exact: true }).click();
  await panel.getByText(/lowers blood_pressure by (4\.[6-9]|5\.[0-3])/).waitFor({ timeout: 90_000 });
  await panel.getByRole('button', { name: 'Report' }).click();
  await confirm();
  await expectText(editor, 'clinic.html', (html) => expect(html).toMatch(/Answer[^]*frailty[^]*Table 1[^]*References/));
  expect(editor.refusals).toEqual([]);
});

test('the keyboard makes every gesture, and one Undo takes each back', async () => {
  const start = 'variable a, b, c // three\n\na -> b, c // both\n';
  const editor = await openInVsCode('drawn.scm', { settings, files: { 'drawn.scm': start } });
  const { page, panel, node } = editor;
  const press = async (keys, check) => {
    for (const key of keys) await page.keyboard.press(key);
    await expectText(editor, 'drawn.scm', (text) => expect(text).toMatch(check));
  };
  const focused = (name) => panel.locator(`[aria-label^="${name}"]:focus`).waitFor({ state: 'attached' });
  await editor.command('Causeway: Show Graph and Results');
  await node('a').click();
  await press(['e', 'r'], 'a -> c // both\nb -> a\n');
  await focused('b → a');
  await press(['b'], 'b <-> a');
  await focused('b ↔ a');
  await press(['Delete'], /both\n$/);
  await focused('b, variable');
  await press(['n', 'u', 'Enter'], 'variable u\n');
  await focused('u, variable');
  await press(['l'], 'latent u');
  await focused('u, latent');
  await press(['F2', 'h', 'Enter'], 'latent h');
  await focused('h, latent');
  await press(['Control+ArrowDown'], /place h at/);
  await press(['Control+z'], /both\n$/);

  await node('a').click();
  await press(['t'], 'treatment a');
  await focused('a, treatment');
  await node('c').click();
  await press(['o'], 'estimate effect: ate of a on c');
  await focused('c, outcome');
  await node('b').click();
  await press(['a'], 'adjust b');
  await focused('b, adjusted');
  await page.keyboard.press('c');
  await node('c').focus();
  await press(['Enter'], 'a, b -> c // both');

  await editor.word('three').click();
  await press(['Control+z'], '\na -> c // both');
  const { model, findings } = analyse(readFileSync(join(editor.workspace, 'drawn.scm'), 'utf8'));
  expect([findings, [...model.variables.keys()].sort()]).toEqual([[], ['a', 'b', 'c', 'h']]);
});
