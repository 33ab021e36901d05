// What the extension and its panel say to each other.
import type { Gesture } from '../model/gesture.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { Progress } from '../tasks/progress.js';
import type { Advice, ModelSummary, OpenedRun, PastRun } from './server.js';

/** What was last done with one estimate in this window. */
export interface EstimateRun extends OpenedRun, Pick<PastRun, 'estimate' | 'stale'> {
  /** Changes whenever its content does. */
  revision: number;
  /** The revision at which the work on it began. */
  started: number;
}

export interface EstimateRehearsal extends Omit<EstimateRun, 'results'> {
  results: Rehearsal[];
}

export interface Activity {
  runs: EstimateRun[];
  rehearsals: EstimateRehearsal[];
  /** Why the last run did not finish. */
  notice?: string;
}

export type ToPanel =
  | ({ kind: 'model'; uri: string; file: string; summary: ModelSummary; trusted: boolean; past: PastRun[] } & Activity)
  /** What a gesture is about to make of the model. */
  | { kind: 'preview'; summary: ModelSummary }
  | { kind: 'advice'; advice: Advice }
  | { kind: 'refused'; reason: string }
  | { kind: 'opened'; id: string; run: OpenedRun }
  | { kind: 'select'; estimate: string }
  | { kind: 'cursor'; variable: string | null }
  /** No progress means that nothing is running. */
  | { kind: 'progress'; progress?: Progress };

export type FromPanel =
  | { kind: 'ready' | 'cancel' | 'report' }
  | { kind: 'run' | 'rehearse'; estimate?: string }
  | { kind: 'reveal'; variable: string; keepsFocus?: boolean }
  | { kind: 'gesture'; gesture: Gesture | 'undo' | 'redo' }
  | { kind: 'expand'; isExpanded: boolean }
  | { kind: 'open'; id: string }
  /** A PNG is in base64. */
  | { kind: 'save'; name: string; format: 'svg' | 'png' | 'csv'; content: string };

/** What the panel keeps across a reload of the window. */
export interface PanelState {
  uri?: string;
  estimate?: string;
}
