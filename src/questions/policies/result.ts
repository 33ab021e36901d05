import type { Literal, Preference } from '../../model/model.js';
import type { Reported } from '../../stats/inference/measures.js';
import type { Tables } from '../arms/result.js';
import type { CommonResult } from '../common/result.js';

/** A number up to `cut`, or a category at one of `levels`, goes the way of `yes`. It is part of the stored format. */
export type Rule =
  | { treat: boolean }
  | ({ variable: string; yes: Rule; no: Rule } & (
      { cut: number; isDate?: boolean } | { levels: Literal[]; others: Literal[] }
    ));

/** The best rule with so many splits that treats some rows and not others. */
export interface Candidate {
  splits: number;
  rule: Rule;
  /** Of the population, whom it treats. */
  share: number;
  /** Over the best single treatment: on the rows that it was learned from, and when it is learned without them. */
  gainInSample: number;
  gain: Reported;
}

export interface Policy {
  /** Whether held-out rows show that a rule does better than either treatment for all. If not, `rule` is the better of those. */
  found: boolean;
  rule: Rule;
  /** Whom it treats, as a condition in the language. */
  condition: string;
  share: number;
  cost: number;
  prefer: Preference;
  /** The treatment for all that the gain is over. */
  single: 'treated' | 'control';
  /** The average effect of the treatment, before its cost. */
  effect: Reported;
  candidates: Candidate[];
}

export interface PoliciesFields extends Tables {
  contrast: NonNullable<CommonResult['contrast']>;
  policy: Policy;
}

export type PolicyResult = CommonResult & PoliciesFields;
