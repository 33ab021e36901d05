// What a run shows of itself while it works.

export interface TrainingCurve {
  losses: { epoch: number; training: number; validation: number | null }[];
  /** The epoch whose weights were kept. */
  bestEpoch: number;
}

/** Images side by side in one PNG, which is in base64, with the labels of its columns and rows. */
export interface ImageGrid {
  name: string;
  columns: string[];
  rows: string[];
  height: number;
  width: number;
  png: string;
}

/** What a network shows of itself as it learns. */
export interface Live {
  losses?: TrainingCurve['losses'];
  preview?: ImageGrid;
}

export interface Progress extends Live {
  /** The share of the whole run that is done, from 0 to 1. */
  fraction: number;
  message: string;
  /** A guess, once there is one. */
  secondsLeft?: number;
}
