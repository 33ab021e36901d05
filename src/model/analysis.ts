import type { Blueprint } from './blueprint.js';
import type { Finding } from './finding.js';
import type { EffectFormula } from './formula.js';
import type { Estimate, Factor, Model } from './model.js';
import type { Span } from './source.js';

/** A path through the graph: `arrows[i]` joins `nodes[i]` to `nodes[i + 1]`. */
export interface Path {
  nodes: string[];
  arrows: ('->' | '<-' | '<->')[];
}

/** A non-causal path that only bad controls block, so that it opens once they are taken out. */
export interface BlockedPath extends Path {
  blockers: string[];
}

export type Strategy = 'backdoor' | 'front-door' | 'general' | 'instrument' | 'model-based' | 'none';

/** What the graph says of one estimate. */
export interface Identification {
  name: string;
  /** Whether the graph alone fixes the effect, whatever the user's set. */
  identified: boolean;
  strategy: Strategy;
  /** The user's set, or else the one chosen. For a front door or an instrument it is the conditioning set. */
  adjust: string[];
  through: string[];
  instruments: string[];
  /** Up to 20: `[[]]` when nothing need be adjusted for, `[]` when no set works. */
  minimalSets: string[][];
  formula: string | null;
}

/** An estimate whose names all resolve, set against the graph. */
export interface Question {
  estimate: Estimate;
  identification: Identification;
  /** Whether the strategy works with these sets. */
  valid: boolean;
  formula?: EffectFormula;
  blueprint: Blueprint;
  /** The model terms of the adjustment set. */
  terms: Factor[][];
  /** Non-causal paths that the set, as it is written, leaves open. */
  openPaths: Path[];
  blockedPaths: BlockedPath[];
}

/** All that follows from a model's text alone. */
export interface Analysis {
  model: Model;
  findings: Finding[];
  /** Every estimate in the file, those too broken to be in the model included. */
  estimates: { name: string; span: Span }[];
  questions: Question[];
}
