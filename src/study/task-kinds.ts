// Every kind of task. Another process runs only what is named here.
import type { TaskKind } from '../tasks/context.js';

export const taskKinds = new Map<string, () => Promise<TaskKind>>(
  Object.entries({
    'learner fold': async () => (await import('../stats/learners/stack.js')).foldTask,
    'outcome fold': async () => (await import('../estimators/arms/outcome-learners.js')).foldTask,
    'dose fold': async () => (await import('../estimators/doses/auto/folds.js')).foldTask,
    'arm network': async () => (await import('../estimators/arms/network-task.js')).networkTask,
    'dose network': async () => (await import('../estimators/doses/networks/network-task.js')).networkTask,
    node: async () => (await import('../estimators/generative/dcm/learning.js')).nodeTask,
    'weighted resample': async () => (await import('../estimators/doses/gps/weighted.js')).resampleTask,
    'stratified resample': async () => (await import('../estimators/doses/gps/stratified.js')).resampleTask,
    'mediator resample': async () => (await import('../estimators/hidden/cfdivae/resamples.js')).resampleTask,
    'course resample': async () => (await import('../estimators/time/gformula.js')).resampleTask,
    refutation: async () => (await import('./refutation/alterations.js')).refutationTask,
    repeat: async () => (await import('./rehearsal/repeats.js')).repeatTask,
  }),
);
