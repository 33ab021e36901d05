// What the extension and the language server say to each other, beyond the standard protocol.
import type { ImplicationReport } from '../graph/implications.js';
import type { Choices, GraphView } from '../graph/view.js';
import type { Diagnostic } from '../model/diagnostic.js';
import type { Edit } from '../model/source.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import type { Result } from '../questions/results.js';
import type { BackendChoice } from '../tasks/context.js';
import type { Progress } from '../tasks/progress.js';

export const languageId = 'causeway';

export const tableSuffixes = ['csv', 'tsv', 'txt', 'gz', 'xlsx', 'parquet', 'dta', 'jsonl', 'ndjson'];

export const commands = {
  runEstimate: 'causeway.runEstimate',
  runAll: 'causeway.runAll',
  rehearse: 'causeway.rehearse',
  report: 'causeway.report',
  newFromExample: 'causeway.newFromExample',
  cancel: 'causeway.cancel',
  showGraph: 'causeway.showGraph',
  importGraph: 'causeway.importGraph',
  exportGraph: 'causeway.exportGraph',
  newFromTable: 'causeway.newFromTable',
  initModel: 'causeway.initModel',
  claimFiles: 'causeway.claimFiles',
} as const;

export const methods = {
  /** Request: `DocumentParams` → `ModelSummary`, or null for a file that is not a model. */
  model: 'causeway/model',
  /** Request: `DocumentParams` → `Advice`, or null. */
  advice: 'causeway/advice',
  /** Notification from the server: the data have been checked, so the advice may have changed. */
  checked: 'causeway/checked',
  /** Request: `DocumentParams` and a `gesture` → `GestureAnswer`. */
  gesture: 'causeway/gesture',
  /** Request: `DocumentParams` and a `name` → the `Span` of that variable's declaration, or null. */
  declaration: 'causeway/declaration',
  /** Request: `DocumentParams` and an `offset` → the name of the variable there, or null. */
  variableAt: 'causeway/variableAt',
  /** Request: `DocumentParams` → `PastRun[]`, the latest first. */
  history: 'causeway/history',
  /** Request: `DocumentParams` and the `id` of a past run → `OpenedRun`. */
  open: 'causeway/open',
  /** Notification from the server: which runs are stale may have changed. */
  historyChanged: 'causeway/historyChanged',
  /** Request: `DocumentParams` and a `format` → the graph as the text of a file. */
  export: 'causeway/export',
  /** Request: `DocumentParams` of a table → `ColumnSummary[]`. */
  columns: 'causeway/columns',
  /** Request: `DocumentParams` of a table, and any `roles` of its columns → the text of a starter model. */
  init: 'causeway/init',
  /** Notification to the server: `DocumentParams` of a model that is likely to be run, so that its process may start now. */
  prepare: 'causeway/prepare',
  /** Request: `RunParams` → `RunEnd`. Cancelling the request cancels the run. */
  run: 'causeway/run',
  /** Notification from the server during a run: `RunEvent`. */
  runEvent: 'causeway/runEvent',
  /** Notification to the server: the workspace is now trusted. */
  trust: 'causeway/trust',
} as const;

export interface InitializationOptions {
  /** False keeps the server from reading data and from starting any process. */
  trusted?: boolean;
  /** Whether hovers may use HTML subscripts. */
  allowsHtml?: boolean;
}

export interface DocumentParams {
  uri: string;
}

export interface ModelSummary {
  graph: GraphView;
  /** Every estimate, those that cannot be drawn included. */
  estimates: string[];
  /** Whether a fault of the text may have cost the graph some of its edges. */
  isBroken: boolean;
}

/** What stands beside the graph. */
export interface Advice {
  choices: Choices[];
  /** Absent where the graph's are not listed. */
  implications?: ImplicationReport[];
  /** Those of the table that no variable has. */
  columns: string[];
}

/** `summary` is of the text after the edits. */
export type GestureAnswer = { edits: Edit[]; summary: ModelSummary } | { refusal: string };

/** The stored results of one estimate from one command. */
export interface PastRun {
  id: string;
  estimate: string;
  created: string;
  /** Its estimand, with its scale unless that is the difference: `att, ratio`. */
  estimand: string;
  /** `isBaseline` marks one that adjusts for nothing. */
  results: (Pick<Result, 'label' | 'value' | 'interval'> & {
    folder: string;
    isBaseline: boolean;
    /** Its answer in a few words. */
    brief: string;
    /** The numbers to compare it by: its own, or one for each of several treatments. */
    answers: Pick<Result, 'label' | 'treatment' | 'value' | 'interval'>[];
  })[];
  /** What has changed since. */
  stale?: 'model' | 'data';
}

export interface OpenedRun {
  results: Result[];
  diagnostics: Diagnostic[];
  /** Why it cannot be opened. */
  fault?: string;
}

export interface RunParams extends DocumentParams {
  /** `run` by default. */
  task?: 'run' | 'rehearse' | 'report';
  estimate?: string;
  repeats?: number;
  jobs?: number;
  queue?: string;
  backend?: BackendChoice;
  tensorflowPath?: string;
}

export type RunEvent = { kind: 'progress'; progress: Progress } | { kind: 'result'; result: Result };

export type RunEnd =
  | { status: 'done'; diagnostics: Diagnostic[]; rehearsals?: Rehearsal[]; html?: string }
  | { status: 'cancelled' }
  | { status: 'failed'; message: string };
