import type { ImageGrid } from '../tasks/progress.js';
import { shortened, svg, textWidth, type Canvas } from './canvas.js';
import { plotFontSize, type Figure } from './plot.js';

const widestCell = 76;
const changes = 'Orange has become lighter, and blue darker.';

function wordsFor({ name, columns }: ImageGrid, treatment: string): Pick<Figure, 'title' | 'caption'> {
  if (name === 'preview') return { title: 'Samples so far', caption: `Drawn from fresh noise, for each ${treatment}.` };
  if (name === 'samples')
    return { title: `Images drawn with ${treatment} set`, caption: 'The images in a row share their noise.' };
  if (name === 'differences') return { title: 'Differences from the original', caption: changes };
  const hasChanges = columns.at(-1)?.startsWith('Δ');
  return {
    title: `Had ${treatment} been set`,
    caption: `Rebuilt is the original after a round trip through its noise.${hasChanges ? ` Δ is the difference. ${changes}` : ''}`,
  };
}

export function gridFigure({ document, palette, width }: Canvas, grid: ImageGrid, treatment: string): Figure {
  const { columns, rows } = grid;
  const words = wordsFor(grid, treatment);
  const left = Math.max(...rows.map((label) => (label ? textWidth(label, plotFontSize) + 8 : 0)));
  const cell = Math.min((width - left) / columns.length, widestCell);
  const [top, across] = [20, cell * columns.length];
  const down = (across * grid.height) / grid.width;
  const label = (text: string, attributes: Record<string, string | number>): SVGElement =>
    svg(document, 'text', { fill: palette.text, ...attributes }, text);
  const size = { width: left + across, height: top + down };
  const headingSize = Math.min(plotFontSize, Math.max(cell / 4.6, 9));
  return {
    ...words,
    legend: [],
    svg: svg(
      document,
      'svg',
      {
        ...size,
        viewBox: `0 0 ${size.width} ${size.height}`,
        role: 'img',
        'aria-label': words.title,
        'font-size': plotFontSize,
      },
      svg(document, 'image', {
        href: `data:image/png;base64,${grid.png}`,
        x: left,
        y: top,
        width: across,
        height: down,
        'image-rendering': 'pixelated',
      }),
      ...columns.map((text, i) =>
        label(shortened(text, Math.max(Math.floor(cell / (0.5 * headingSize)), 2)), {
          x: left + (i + 0.5) * cell,
          y: top - 6,
          'text-anchor': 'middle',
          'font-size': headingSize,
        }),
      ),
      ...rows.map((text, i) =>
        label(text, {
          x: left - 6,
          y: top + ((i + 0.5) * down) / rows.length + 4,
          'text-anchor': 'end',
          fill: palette.muted,
        }),
      ),
    ),
  };
}
