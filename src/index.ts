export { check, run, type CheckOptions, type RunOptions } from './library.js';
export type { Identification, Strategy } from './model/analysis.js';
export type { BackendChoice } from './model/backends.js';
export { UsageError, type Code, type Severity } from './model/finding.js';
export type { Estimand } from './model/model.js';
export type { CheckReport, Diagnostic, FileReport, RunReport } from './model/report.js';
export type { Progress, Result } from './model/result.js';
