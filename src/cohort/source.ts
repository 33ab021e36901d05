import type { Pictures } from '../data/images/pictures.js';
import type { Series } from '../data/series.js';
import type { RowPlaces } from '../data/table.js';
import type { Model } from '../model/model.js';

export interface Source {
  model: Model;
  table: RowPlaces;
  seriesOf: (variable: string) => Series[];
  /** The outcome's, when it is an image. */
  pictures?: Pictures;
}
