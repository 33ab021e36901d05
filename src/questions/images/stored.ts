import type { ColumnCoding } from '../../data/encoder.js';
import type { ImageCoding } from '../../data/images/read.js';
import type { Variable } from '../../model/model.js';

/** How new images are read, and what is asked of them. */
export interface Picturing {
  variable: Variable;
  coding: ImageCoding;
  treatments: ColumnCoding[];
  /** Each class, as its treatments' codes with commas between them. */
  levels: string[];
  columns: { name: string; target: number }[];
}

/** It is part of the stored format. */
export interface ImagesKept {
  picturing: Picturing;
}
