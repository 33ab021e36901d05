import { onTestFinished, vi } from 'vitest';
import { startVsCode } from './code-server.js';

/** VS Code with the packaged extension installed and one file open, and the gestures of a user. */
export async function openInVsCode(file, options = {}) {
  const vscode = await startVsCode(onTestFinished, { vsix: 'causeway.vsix', ...options });
  const { page } = vscode;
  const screenshot = (name) => page.screenshot({ path: `e2e/screenshots/${name}.png`, animations: 'disabled' });
  onTestFinished(async ({ task }) => void (task.result?.state === 'fail' && (await screenshot(`failed-${task.id}`))));
  const refusals = [];
  page.on('console', (message) => {
    if (/Content Security Policy/.test(message.text()))
      refusals.push(`${message.text()} ${JSON.stringify(message.location())}`);
  });
  await vscode.launch([['openFile', vscode.remote(file)]]);
  await page.locator('.monaco-editor .view-line').first().waitFor();

  async function choose(text, row = text, timeout = 30_000) {
    await page.locator('.quick-input-box input').fill(text, { timeout });
    await page.locator('.quick-input-list .monaco-list-row', { hasText: row }).first().click({ timeout });
  }
  // A key pressed within the panel reaches the workbench late, so the focus is taken out of it first.
  // And an editor that takes the focus late closes the palette, so that may need opening again.
  async function fromPalette(text, row) {
    await vi.waitFor(
      async () => {
        await page.locator('.statusbar').focus();
        await page.keyboard.press('F1');
        await choose(text, row, 5000);
      },
      { timeout: 40_000 },
    );
  }
  const command = (title) => fromPalette(`>${title}`, title);
  async function theme(name) {
    await command('Preferences: Color Theme');
    await choose(name);
  }
  const panel = page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
  const word = (text) => page.locator('.view-line span span', { hasText: text }).last();
  return {
    ...vscode,
    screenshot,
    refusals,
    command,
    word,
    panel,
    node: (name) => panel.locator(`.node[aria-label^="${name}, "]`),
    /** To the middle of another element, or to a point of the window. */
    async drag(from, to) {
      await from.hover();
      await page.mouse.down();
      const { x, y, width = 0, height = 0 } = (await to.boundingBox?.()) ?? to;
      await page.mouse.move(x + width / 2, y + height / 2, { steps: 5 });
      await page.mouse.up();
    },
    /** Whether or not its fold is open. */
    heading: (text) => panel.locator('h3', { hasText: text }).first(),
    unfold: () => panel.locator('.results details').evaluateAll((folds) => folds.forEach((fold) => (fold.open = true))),
    squiggle: (severity) => page.locator(`.monaco-editor .squiggly-${severity}`).first(),
    lens: (title) => page.locator('.codelens-decoration a').getByText(title, { exact: true }).first(),
    toast: (text) => page.locator('.notification-toast', { hasText: text }),
    async open(name) {
      await page.locator('.tab').first().click();
      await fromPalette(`${vscode.workspace}/${name}`, name);
      await page.locator('.tab.active', { hasText: name }).first().waitFor();
    },
    theme,
    choose,
    async screenshotsInBothThemes(name, height) {
      await page.setViewportSize({ width: 1400, height });
      await page.mouse.move(1, 1);
      for (const shade of ['Dark', 'Light']) {
        await theme(`${shade} Modern`);
        await panel.locator(`body.vscode-${shade.toLowerCase()}`).waitFor();
        await screenshot(`${name}-${shade.toLowerCase()}`);
      }
    },
    async quickFix(on, title) {
      const row = page.locator('.action-widget .monaco-list-row', { hasText: title }).first();
      // The fixes of a data warning arrive a moment after the last edit, so the menu may need opening again.
      await vi.waitFor(
        async () => {
          await page.keyboard.press('Escape');
          await word(on).click();
          await page.keyboard.press('Control+.');
          await row.waitFor({ timeout: 2000 });
        },
        { timeout: 30_000 },
      );
      // The menu ignores the pointer until it has moved.
      await page.mouse.move(1, 1);
      await row.click();
    },
  };
}
