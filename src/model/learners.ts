export const learnerNames = ['linear', 'ridge', 'lasso', 'loglink', 'splines', 'boosting', 'forest', 'gp'] as const;
export type Learner = (typeof learnerNames)[number];
export type LearnerChoice = Learner | 'auto';
