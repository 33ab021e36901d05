export type { ImportedModel } from './graph/formats/import.js';
export { check, implications, type CheckOptions } from './library/check.js';
export { init } from './library/init.js';
export { graph, importModel } from './library/interchange.js';
export type { RunOptions } from './library/options.js';
export { predict, type Prediction, type PredictOptions } from './library/predict.js';
export { rehearse, type RehearseOptions } from './library/rehearse.js';
export { report, run } from './library/run.js';
export { simulate, type SimulateOptions, type Simulation } from './library/simulate.js';
export type { Identification, Strategy } from './model/analysis.js';
export type { BackendChoice } from './tasks/context.js';
export type { CheckResult } from './model/checks.js';
export { InputError, UsageError, type Code, type Severity } from './model/finding.js';
export type { GraphFormat } from './graph/view.js';
export type { Estimand } from './model/model.js';
export type { Rehearsal } from './model/rehearsal.js';
export {
  ModelError,
  type CheckReport,
  type Diagnostic,
  type FileReport,
  type ImplicationsReport,
  type RehearsalReport,
  type RunReport,
} from './model/report.js';
export type { Progress } from './tasks/progress.js';
export type { Result } from './model/result.js';
export { QueueError } from './tasks/queue/error.js';
