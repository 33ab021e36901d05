import type { Following } from './calendar.js';

/** It is part of the stored format. */
export interface TimeKept {
  following: Following;
}
