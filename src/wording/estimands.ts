import type { Estimand } from '../model/model.js';

export const estimandDescriptions: Record<Estimand, string> = {
  ate: 'the average effect in everyone',
  att: 'the average effect in the treated',
  atc: 'the average effect in the controls',
  ato: 'the average effect in the overlap population',
  cate: 'an effect for each row, and their average',
  policy: 'a short rule for whom to treat, and its gain',
  curve: 'the dose-response curve',
  distribution: 'the distribution of the outcome under an intervention',
  counterfactual: "what each row's outcome would have been under an intervention",
  trajectory: "outcomes under treatment plans that start after each unit's last row",
};
