// What an estimator of images is given, and gives.
import type { Images } from '../data/images/images.js';
import type { Clusters } from '../stats/errors.js';
import type { Matrix } from '../stats/matrix.js';
import type { RunContext } from '../tasks/context.js';
import type { Answer } from './answer.js';

export interface ImageRows {
  images: Images;
  /** The design of the adjustment set. */
  covariates: Matrix;
  /** Each row's combination of the treatments' levels; −1 where it is not known. */
  classes: Int32Array;
}

export interface ImageSample extends ImageRows {
  classCount: number;
  clusters?: Clusters;
}

export interface ImageContext<Options> extends RunContext {
  options: Options;
  /** The class that each intervention sets. */
  targets: number[];
  /** Counterfactuals of rows; or else images drawn from fresh noise. */
  isForRows: boolean;
  /** Shows a set of images for each of the first targets, as they are so far. */
  preview(images: Images[]): void;
}

export interface Generated {
  /** What decoding gives with no guidance. */
  reconstructions: Images;
  /** For each target. */
  outcomes: Images[];
}

export interface ImageFit extends Omit<Answer, 'value' | 'se'>, Generated {
  /** The rows whose counterfactuals, or whose covariates, the images have. */
  rows: Int32Array;
  warnings: string[];
  /** Plain data and typed arrays, for `apply`. */
  model: object;
}

export interface ImageEstimator<Options> {
  fit: (sample: ImageSample, context: ImageContext<Options>) => Promise<ImageFit>;
  apply: (model: never, rows: ImageRows, targets: number[], context: RunContext) => Promise<Generated>;
}
