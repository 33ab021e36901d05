// Images side by side, as one PNG.
import { pngOf } from '../../data/images/files.js';
import { blankImages, imageAt, withChannels, type Images } from '../../data/images/images.js';
import type { ImageGrid } from '../../tasks/progress.js';

export type GridColumn = [label: string, images: Images];

const gap = 2;
const [lighter, darker] = [
  [213, 94, 0],
  [0, 114, 178],
];

/** Orange where the new image is lighter, blue where it is darker, and white where it is the same. */
export function differenceOf(changed: Images, originals: Images): Images {
  const { channels } = changed;
  const difference = blankImages({ ...changed, channels: 3 }, changed.count);
  for (let pixel = 0; pixel < changed.pixels.length / channels; pixel++) {
    let largest = 0;
    for (let i = pixel * channels; i < (pixel + 1) * channels; i++) {
      const change = changed.pixels[i] - originals.pixels[i];
      if (Math.abs(change) > Math.abs(largest)) largest = change;
    }
    const colour = largest > 0 ? lighter : darker;
    difference.pixels.set(
      colour.map((value) => Math.round(255 + ((value - 255) * Math.abs(largest)) / 255)),
      3 * pixel,
    );
  }
  return difference;
}

/** A row for each label, from the first images of each column. */
export function gridOf(name: string, columns: GridColumn[], rows: string[]): ImageGrid {
  const channels = Math.max(...columns.map(([, images]) => images.channels));
  const [[, { height, width }]] = columns;
  const size = { height: rows.length * (height + gap) + gap, width: columns.length * (width + gap) + gap };
  const sheet = blankImages({ ...size, channels }, 1);
  sheet.pixels.fill(128);
  columns.forEach(([, own], column) => {
    const images = withChannels(own, channels);
    for (let line = 0; line < rows.length * height; line++) {
      const [row, y] = [Math.floor(line / height), line % height];
      sheet.pixels.set(
        imageAt(images, row).subarray(y * width * channels, (y + 1) * width * channels),
        ((gap + row * (height + gap) + y) * size.width + gap + column * (width + gap)) * channels,
      );
    }
  });
  return { name, columns: columns.map(([label]) => label), rows, ...size, png: pngOf(sheet).toString('base64') };
}
