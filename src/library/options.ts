import type { BackendChoice } from '../tasks/context.js';
import type { Progress } from '../tasks/progress.js';
import type { CheckOptions } from './check.js';

export interface RunOptions extends CheckOptions {
  /** The one estimate to run. */
  estimate?: string;
  /** Overrides the model's seeds. */
  seed?: number;
  /** The folder for stored runs: `.causeway` beside the model by default. False stores nothing. */
  out?: string | false;
  /** What trains networks. The default is CAUSEWAY_BACKEND, or else `auto`. */
  backend?: BackendChoice;
  /** The folder of @tensorflow/tfjs-node. The default is CAUSEWAY_TENSORFLOW_PATH, or else a search from the model's folder. */
  tensorflowPath?: string;
  /** How many processes work at once. The default is CAUSEWAY_JOBS, or else one for each core. */
  jobs?: number;
  /** The `redis://` or `rediss://` address of a queue, whose workers then do the tasks. */
  queue?: string;
  onProgress?: (progress: Progress) => void;
}
