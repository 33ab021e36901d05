import type { ImageGrid } from '../../tasks/progress.js';
import type { CommonResult } from '../common/result.js';
import type { DistributionFields } from '../interventions/result.js';

/** Its distributions are those of the images' brightness. */
export interface ImagesFields extends DistributionFields {
  grids: ImageGrid[];
}

export type ImagesResult = CommonResult & ImagesFields;
