import { InputError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import type { Variable } from '../../model/model.js';
import { indicesWhere } from '../../stats/vector.js';
import { listOf } from '../../wording/phrases.js';
import { columnsOf } from '../bindings.js';
import type { Series } from '../series.js';
import type { Table } from '../table.js';
import { brightnessOf, type Images } from './images.js';
import { readImages, type ImageCoding } from './read.js';

/** A variable's images, or why they cannot be read. */
export async function picturesOf(variable: Variable, table: Table, folder: string): Promise<Pictures | InputError> {
  const { name, role, span, binding, image, range } = variable;
  try {
    if (
      !image ||
      ![image.height, image.width].every((side) => Number.isInteger(side) && side >= 2 && side <= limits.imageSide)
    )
      throw new InputError('type-mismatch', 'Its images are not read until it has a size.');
    const columns = columnsOf(variable, table);
    const { images, isMissing, coding, how } = await readImages(
      table,
      columns,
      { ...image, range: range?.value },
      folder,
    );
    const missing = indicesWhere(table.rows, (row) => isMissing[row] === 1);
    if (missing.length === table.rows) throw new InputError('bad-value', `No row of ${table.shown} has an image.`);
    const places = Array.from(missing.subarray(0, 3), (row) => table.place(row));
    const absence =
      missing.length > 0
        ? `There is no image in ${listOf(places)}${missing.length > 3 ? ', among others' : ''}.`
        : undefined;
    return {
      images,
      absence,
      brightness: {
        label: name,
        column: columns[0],
        values: brightnessOf(images).map((value, row) => (isMissing[row] ? NaN : value)),
        how: [...how, ...(absence ? [absence] : [])],
      },
      reading: { variable: { name, role, span, binding }, coding },
    };
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

/** An image variable. Checks that know nothing of images see its brightness. */
export interface Pictures {
  images: Images;
  brightness: Series;
  /** Names the rows that have none. */
  absence?: string;
  reading: { variable: Variable; coding: ImageCoding };
}
