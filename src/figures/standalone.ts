// A figure as an SVG file of its own.
import { svg, textWidth, type Canvas } from './canvas.js';
import { plotFontSize, swatchOf, swatchWidthOf, type Figure } from './plot.js';

const margin = 14;

/** With its title and legend, on an opaque background. */
export function standalone({ document, palette }: Canvas, { title, legend, svg: plot }: Figure): SVGElement {
  const [inner, tall] = ['width', 'height'].map((side) => Number(plot.getAttribute(side)));
  const lengths = legend.map((entry) => textWidth(entry.label, plotFontSize) + swatchWidthOf(entry) + 20);
  const width = Math.ceil(Math.max(inner, textWidth(title, 14), ...lengths) + 2 * margin);
  let [x, y] = [margin, margin + (title ? 14 : -8)];
  const heading = svg(document, 'text', { x, y, 'font-size': 14, 'font-weight': 600 }, title);
  const entries = legend.map((entry, i) => {
    const length = lengths[i];
    if (i === 0 || x + length > width) [x, y] = [margin, y + 20];
    const label = svg(document, 'text', { x: swatchWidthOf(entry) + 4, y: 10 }, entry.label);
    return svg(
      document,
      'g',
      { transform: `translate(${(x += length) - length},${y - 10})` },
      swatchOf(document, entry),
      label,
    );
  });
  const height = Math.ceil(y + 8 + tall + margin);
  plot.setAttribute('overflow', 'visible');
  return svg(
    document,
    'svg',
    {
      width,
      height,
      viewBox: `0 0 ${width} ${height}`,
      'font-family': 'Helvetica, Arial, sans-serif',
      'font-size': plotFontSize,
      fill: palette.text,
    },
    svg(document, 'rect', { width, height, fill: palette.background }),
    ...(title ? [heading] : []),
    ...entries,
    svg(document, 'g', { transform: `translate(${margin},${y + 8})` }, plot),
  );
}

/** XML has no way to write most control characters. */
const escaped = (text: string): string =>
  text.replace(/[&<>"]/g, (mark) => `&#${mark.charCodeAt(0)};`).replace(/(?!\n)[\p{Cc}\uFFFE\uFFFF]/gu, ' ');

function xmlOf(node: Node, namespace = ''): string {
  if (node.nodeType !== node.ELEMENT_NODE) return escaped(node.textContent ?? '');
  const { localName, attributes, childNodes } = node as Element;
  const written = Array.from(attributes, ({ name, value }) =>
    name.startsWith('xmlns') ? '' : ` ${name}="${escaped(value)}"`,
  );
  return `<${localName}${namespace}${written.join('')}>${Array.from(childNodes, (child) => xmlOf(child)).join('')}</${localName}>`;
}

/** The same text in a browser and outside one, where a document would write HTML. */
export function svgFileOf(picture: Element): string {
  return xmlOf(picture, ' xmlns="http://www.w3.org/2000/svg"');
}
