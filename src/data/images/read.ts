// An image variable, from a column for each pixel or from a column of paths.
import { resolve } from 'node:path';
import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import type { ImageSize } from '../../model/model.js';
import { writeLiteral } from '../../model/names.js';
import { counted, rounded, whole } from '../../wording/phrases.js';
import { readSeries } from '../read-series.js';
import { asText, type Table } from '../table.js';
import { reasonOf } from '../text.js';
import { readImage } from './files.js';
import {
  blankImages,
  hasColour,
  imageAt,
  resized,
  valuesIn,
  withChannels,
  type Images,
  type ImageShape,
} from './images.js';

/** What is known of a variable before it is read. It is part of the stored format. */
export interface ImageCoding extends ImageSize {
  channels?: number;
  /** For pixel columns: the values of black and white, and whether each colour's columns stand together. */
  range?: [number, number];
  isPlanar?: boolean;
}

export interface ReadImages {
  images: Images;
  /** 1 for a row that has none. */
  isMissing: Uint8Array;
  /** With all that was decided in reading. */
  coding: ImageCoding;
  how: string[];
}

/** Paths start from `folder`. */
export async function readImages(
  table: Table,
  columns: number[],
  coding: ImageCoding,
  folder: string,
): Promise<ReadImages> {
  if (table.rows * coding.height * coding.width > limits.dataCells)
    throw new InputError('limit', `Images may have ${whole(limits.dataCells)} pixels in all. Declare a smaller size.`);
  const read =
    columns.length === 1 ? await fromFiles(table, columns[0], coding, folder) : fromPixels(table, columns, coding);
  const channels = coding.channels ?? read.images.channels;
  const { height, width } = coding;
  return { ...read, images: withChannels(read.images, channels), coding: { ...read.coding, height, width, channels } };
}

async function fromFiles(table: Table, column: number, coding: ImageCoding, folder: string): Promise<ReadImages> {
  if (coding.range && coding.channels === undefined)
    throw new InputError(
      'type-mismatch',
      'in gives black and white for pixel columns, but these images are files. Remove it.',
    );
  const { cells, codes } = asText(table.column(column, true));
  let images = blankImages({ ...coding, channels: 1 }, table.rows);
  const [faults, resizes]: string[][] = [[], []];
  for (const [row, code] of codes.entries()) {
    if (code < 0) continue;
    const named = `${writeLiteral(cells[code])}, in ${table.place(row)},`;
    try {
      const image = await readImage(resolve(folder, cells[code].replaceAll('\\', '/')));
      const fitted = resized(image, coding);
      if (fitted !== image) resizes.push(`${named} which is ${image.height} × ${image.width}`);
      if (images.channels === 1 && hasColour(fitted)) images = withChannels(images, 3);
      imageAt(images, row).set(withChannels(fitted, images.channels).pixels);
    } catch (error) {
      faults.push(`The image ${named} cannot be read: ${reasonOf(error)}.`);
    }
  }
  if (faults.length > 0) {
    const more = faults.length > 3 ? ` Nor can ${whole(faults.length - 3)} more.` : '';
    const advice = "A path starts from the table's folder. Correct it, or empty the cell to leave the row out.";
    throw new InputError('bad-value', `${faults.slice(0, 3).join(' ')}${more} ${advice}`);
  }
  return {
    images,
    isMissing: Uint8Array.from(codes, (code) => Number(code < 0)),
    coding,
    how: resizes
      .slice(0, 1)
      .map(
        (first) =>
          `Resized ${counted(resizes.length, 'image')} to ${coding.height} × ${coding.width}, such as ${first}.`,
      ),
  };
}

/** The shape of the declared proportions that has this many values. A square is never three times another. */
function shapeWith(values: number, { height, width }: ImageSize): ImageShape {
  for (const channels of [1, 3]) {
    const factor = Math.sqrt(values / (channels * height * width));
    const shape = { height: Math.round(factor * height), width: Math.round(factor * width), channels };
    if (valuesIn(shape) === values && shape.height > 1 && shape.height * width === shape.width * height) return shape;
  }
  throw new InputError(
    'type-mismatch',
    `An image of ${height} × ${width} needs ${whole(height * width)} columns, or ${whole(3 * height * width)} in colour, but from names ${whole(values)}.`,
  );
}

function rangeIn(columns: Float64Array[]): [number, number] {
  let [low, high] = [0, 0];
  for (const values of columns)
    for (const value of values) {
      if (value < low) low = value;
      if (value > high) high = value;
    }
  return [low, high <= 1 ? 1 : high > 127 && high <= 255 ? 255 : high];
}

/** A pixel is more like the one below it than like others, which shows where that one's column is. */
function looksPlanar(columns: Float64Array[], { width }: ImageShape): boolean {
  const [planar, interleaved] = [width, 3 * width].map((step) =>
    columns
      .slice(3 * width)
      .reduce(
        (total, _, j) =>
          columns[j]
            .subarray(0, 200)
            .reduce((sum, value, row) => sum + (Math.abs(value - columns[j + step][row]) || 0), total),
        0,
      ),
  );
  return planar < interleaved;
}

function fromPixels(table: Table, indices: number[], coding: ImageCoding): ReadImages {
  const shape = shapeWith(indices.length, coding);
  const columns = indices.map((index) => readSeries(table, index, 'real').values);
  const { range = rangeIn(columns), isPlanar = shape.channels === 3 && looksPlanar(columns, shape) } = coding;
  const [black, white] = range;
  const [images, size] = [blankImages(shape, table.rows), columns.length];
  const isMissing = Uint8Array.from(columns[0], (value) => Number(Number.isNaN(value)));
  columns.forEach((values, j) => {
    const place = isPlanar ? 3 * (j % (size / 3)) + Math.floor(j / (size / 3)) : j;
    for (let row = 0; row < values.length; row++) {
      const value = values[row];
      if (isMissing[row] ? Number.isNaN(value) : value >= black && value <= white) {
        images.pixels[row * size + place] = Math.round((255 * (value - black)) / (white - black));
        continue;
      }
      const problem =
        isMissing[row] || Number.isNaN(value)
          ? `lacks its pixel ${writeLiteral(table.header[indices[isMissing[row] ? 0 : j]])}. Fill it in, or empty them all to leave the row out`
          : `has ${value} in ${writeLiteral(table.header[indices[j]])}, outside the range from ${black} for black to ${white} for white`;
      throw new InputError('bad-value', `The image in ${table.place(row)} ${problem}.`);
    }
  });
  const fitted = resized(images, coding);
  const isUsual = coding.range !== undefined || (black === 0 && (white === 1 || white === 255));
  return {
    images: fitted,
    isMissing,
    coding: { ...coding, range, isPlanar },
    how: [
      ...(isUsual
        ? []
        : [`Black is taken as ${rounded(black)}, and white as ${rounded(white)}. Say otherwise with in.`]),
      ...(shape.channels === 3
        ? [
            isPlanar
              ? 'The columns are all the red, then green, then blue.'
              : "Each pixel's red, green and blue are together.",
          ]
        : []),
      ...(fitted === images ? [] : [`The columns are taken as ${shape.height} × ${shape.width}, and resized.`]),
    ],
  };
}
