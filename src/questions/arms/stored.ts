/** It is part of the stored format. */
export interface ArmsKept {
  /** The most that a row's effect can be in size, if the outcome is bounded. */
  largestEffect?: number;
}
