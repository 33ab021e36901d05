// Saves figures and tables.
import { paperPalette } from '../src/figures/canvas.js';
import { Page, type Exportable } from '../src/figures/page.js';
import { standalone, svgFileOf } from '../src/figures/standalone.js';
import { element, send } from './host.js';
import { smallButton } from './toolkit.js';

const paperWidth = 640;
/** About 300 dots to the inch, in a picture that a browser can still hold. */
const sharpness = { most: 3, longestSide: 8000 };

async function pngOf(text: string): Promise<string> {
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(text)}`;
  await image.decode();
  const scale = Math.min(sharpness.most, sharpness.longestSide / Math.max(image.width, image.height));
  const canvas = Object.assign(document.createElement('canvas'), {
    width: scale * image.width,
    height: scale * image.height,
  });
  canvas.getContext('2d')?.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL('image/png').split(',')[1];
}

async function contentOf(subject: Exportable, format: string): Promise<string> {
  // The mark tells Excel that the text is UTF-8.
  if ('csv' in subject) return `\uFEFF${subject.csv()}`;
  const canvas = { document, palette: paperPalette, width: paperWidth };
  const text = svgFileOf(standalone(canvas, subject.draw(canvas)));
  return format === 'png' ? pngOf(text) : text;
}

export function toolsFor(subject: Exportable): HTMLElement {
  const { name } = subject;
  const buttons = ('csv' in subject ? (['csv'] as const) : (['svg', 'png'] as const)).map((format) =>
    smallButton(format.toUpperCase(), `Save ${name} as ${format.toUpperCase()}`, () => {
      void contentOf(subject, format).then((content) => send({ kind: 'save', name, format, content }));
    }),
  );
  return element('span', { class: 'tools' }, ...buttons);
}

export function pageIn(container: Element): Page {
  return new Page(document, Math.max(280, container.clientWidth), toolsFor);
}
