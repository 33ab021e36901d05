// In a real editor: from a gesture to the redrawn graph, and from Run to the first number. It needs what the editor's tests do.
import { readFileSync } from 'node:fs';
import { startVsCode } from '../e2e/code-server.js';
import { Random } from '../src/stats/random.js';
import { median, report } from './report.js';

const random = new Random(1, 'canvas');
const names = Array.from({ length: 35 }, (_, i) => `long_variable_name_${i}`);
const edges = names.flatMap((name, i) =>
  i < 2 ? [] : `${names[random.integer(i)]}, ${names[i - 1 - random.integer(Math.min(i, 6))]} -> ${name}`,
);
const files = {
  'graph.scm': `variable ${names.join(', ')}\n${edges.join('\n')}\nestimate e: ate of ${names[20]} on ${names[34]}\n`,
  'visits.scm': readFileSync('examples/rand-hie/visits.scm', 'utf8').replace(/using .*/, 'using ipw'),
  'small.scm':
    'data "study.csv"\nvariable age, sex, severity, drug, pressure\nage, sex, severity -> drug, pressure\ndrug -> pressure\nestimate e: ate of drug on pressure { using ipw }\n',
  'rand-hie.csv': readFileSync('examples/rand-hie/rand-hie.csv'),
};

const endings = [];
const { page, launch, remote } = await startVsCode((end) => endings.push(end), { vsix: 'causeway.vsix', files });
const panel = page.frameLocator('iframe.webview.ready').frameLocator('#active-frame');
const treatment = panel.locator('.node.treatment');

async function show(file) {
  await launch([['openFile', remote(file)]]);
  await page.getByRole('button', { name: 'Show Graph and Results' }).click();
  await page.waitForTimeout(1000);
  await treatment.waitFor();
  await page.waitForTimeout(3000);
}

/** Milliseconds within the panel, from the next key or click to the frame after a new such element appears. */
async function timed(selector, act) {
  await page.waitForTimeout(1500);
  await panel.locator('main').evaluate((main, wanted) => {
    const old = main.querySelector(wanted);
    let started;
    for (const name of ['keydown', 'pointerup'])
      globalThis.addEventListener(name, () => (started ??= performance.now()), { capture: true, once: true });
    globalThis.elapsed = new Promise((resolve) => {
      const observer = new globalThis.MutationObserver(() => {
        if ([null, old].includes(main.querySelector(wanted))) return;
        observer.disconnect();
        globalThis.requestAnimationFrame(() => resolve(performance.now() - started));
      });
      observer.observe(main, { childList: true, subtree: true });
    });
  }, selector);
  await act();
  return panel.locator('main').evaluate(() => globalThis.elapsed);
}

async function rounds(selector, act) {
  const all = [];
  for (let round = 0; round < 9; round++) all.push(await timed(selector, () => act(round)));
  return { first: all[0], median: median(all) };
}

try {
  await show('graph.scm');
  await treatment.click();
  const key = (name) => rounds('.stage > svg', () => page.keyboard.press(name));
  const times = { 'move a node': await key('Control+ArrowLeft') };
  await page.keyboard.press('e');
  times['change an edge'] = await key('b');
  await treatment.click();
  await page.keyboard.press('ArrowUp');
  times['adjust for a variable'] = await key('a');
  for (const [file, rows] of [
    ['small.scm', '1,500'],
    ['visits.scm', '20,190'],
  ]) {
    await show(file);
    times[`run ipw on ${rows} rows`] = await rounds('.results .headline', () =>
      panel.getByRole('button', { name: 'Run', exact: true }).click(),
    );
  }
  report('Milliseconds', times);
} finally {
  for (const end of endings.reverse()) await end();
}
