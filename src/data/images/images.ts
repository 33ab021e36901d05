import type { ImageSize } from '../../model/model.js';

export interface ImageShape extends ImageSize {
  channels: number;
}

/** Images of one size: each row by row, with its channels together, from 0 for black to 255. */
export interface Images extends ImageShape {
  count: number;
  pixels: Uint8Array;
}

export function valuesIn({ height, width, channels }: ImageShape): number {
  return height * width * channels;
}

export function blankImages({ height, width, channels }: ImageShape, count: number): Images {
  return { height, width, channels, count, pixels: new Uint8Array(count * height * width * channels) };
}

export function imageAt(images: Images, index: number): Uint8Array {
  const size = valuesIn(images);
  return images.pixels.subarray(index * size, (index + 1) * size);
}

export function pickImages(images: Images, rows: ArrayLike<number>): Images {
  const picked = blankImages(images, rows.length);
  for (let i = 0; i < rows.length; i++) imageAt(picked, i).set(imageAt(images, rows[i]));
  return picked;
}

/** The mean of each image's values, from 0 to 1. */
export function brightnessOf(images: Images): Float64Array {
  const [size, means] = [valuesIn(images), new Float64Array(images.count)];
  for (let i = 0; i < images.pixels.length; i += size) {
    let total = 0;
    for (let j = i; j < i + size; j++) total += images.pixels[j];
    means[i / size] = total / (255 * size);
  }
  return means;
}

/** For each new position along one axis: the first old one that it reads, and the weights. The triangle widens when shrinking. */
function tapsAlong(from: number, to: number): { first: number; weights: number[] }[] {
  const reach = Math.max(from / to, 1);
  return Array.from({ length: to }, (_, i) => {
    const centre = ((i + 0.5) * from) / to - 0.5;
    const first = Math.max(Math.ceil(centre - reach), 0);
    const length = Math.min(Math.floor(centre + reach), from - 1) - first + 1;
    const weights = Array.from({ length }, (_tap, j) => 1 - Math.abs(first + j - centre) / reach);
    const total = weights.reduce((a, b) => a + b);
    return { first, weights: weights.map((weight) => weight / total) };
  });
}

export function resized(images: Images, { height, width }: ImageSize): Images {
  if (height === images.height && width === images.width) return images;
  const { channels } = images;
  const result = blankImages({ height, width, channels }, images.count);
  const [down, across] = [tapsAlong(images.height, height), tapsAlong(images.width, width)];
  const line = new Float32Array(images.width * channels);
  for (let index = 0, at = 0; index < images.count; index++) {
    const source = imageAt(images, index);
    for (const row of down) {
      line.fill(0);
      row.weights.forEach((weight, y) => {
        for (let j = 0; j < line.length; j++) line[j] += weight * source[(row.first + y) * line.length + j];
      });
      for (const { first, weights } of across)
        for (let channel = 0; channel < channels; channel++)
          result.pixels[at++] = Math.round(
            weights.reduce((total, weight, x) => total + weight * line[(first + x) * channels + channel], 0),
          );
    }
  }
  return result;
}

/** Colour becomes grey by the weights of ITU-R BT.601. */
export function withChannels(images: Images, channels: number): Images {
  if (channels === images.channels) return images;
  const { pixels: from } = images;
  const result = blankImages({ ...images, channels }, images.count);
  for (let i = 0; i < result.pixels.length; i++)
    result.pixels[i] =
      channels === 3
        ? from[Math.floor(i / 3)]
        : Math.round(0.299 * from[3 * i] + 0.587 * from[3 * i + 1] + 0.114 * from[3 * i + 2]);
  return result;
}

export function hasColour({ channels, pixels }: Images): boolean {
  return channels === 3 && pixels.some((value, i) => value !== pixels[i - (i % 3)]);
}
