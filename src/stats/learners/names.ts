export const learnerNames = ['linear', 'ridge', 'lasso', 'loglink', 'splines', 'boosting', 'forest', 'gp'] as const;
export const linearLearners: readonly unknown[] = ['linear', 'ridge', 'lasso'];
export type Learner = (typeof learnerNames)[number];
export type LearnerChoice = Learner | 'auto';
