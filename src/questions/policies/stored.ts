import type { Rule } from './result.js';

/** It is part of the stored format. */
export interface PoliciesKept {
  rule: Rule;
}
