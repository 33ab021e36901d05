import { expect, test } from 'vitest';
import { openInVsCode } from './workbench.js';

/** A model, a heading that its results must have, and the height of its screenshots. */
const kinds = [
  ['effects', 'What the latents', 5000],
  ['doses', 'Best doses of "b"', 3800],
  ['distributions', 'recovery with amount = 4', 2100],
  ['clusters', 'The hidden category', 1700],
  ['courses', 'pain of unit', 2400],
  ['shapes', 'Had shape been set', 1900],
];

test('each kind of result gets its sentence and its plots', { timeout: 420_000 }, async () => {
  const editor = await openInVsCode('faulty.scm');
  const { panel } = editor;
  await editor.command('View: Toggle Primary Side Bar Visibility');
  for (const [name, heading, height] of kinds) {
    await editor.open(`${name}.scm`);
    await editor.command('Causeway: Run All Estimates');
    if (name === 'shapes') await panel.getByRole('heading', { name: 'Samples so far' }).waitFor({ timeout: 120_000 });
    await editor.heading(heading).waitFor({ state: 'attached', timeout: 120_000 });
    await panel.locator('.status').waitFor({ state: 'hidden', timeout: 120_000 });
    expect(await panel.locator('.results .headline').textContent()).toMatch(/^[A-Z][^]*\d[^]*\.$/);
    expect(await panel.locator('main').textContent()).not.toMatch(/NaN|undefined/);
    await editor.unfold();
    await editor.screenshotsInBothThemes(name, height);
  }
  expect(editor.refusals).toEqual([]);
});
