// The view of each kind of question.
import { armsView } from './arms/view.js';
import type { CommonResult } from './common/result.js';
import { dosesView } from './doses/view.js';
import { imagesView } from './images/view.js';
import { interventionsView } from './interventions/view.js';
import { policiesView } from './policies/view.js';
import { timeView } from './time/view.js';
import type { QuestionView } from './view-contract.js';

/** In the order in which they are asked. */
const views: QuestionView[] = [policiesView, timeView, imagesView, interventionsView, dosesView, armsView];

/** For the results of one estimate. A plain contrast of two doses is shown as that of two arms. */
export function viewOf(...results: CommonResult[]): QuestionView {
  return views.find((view) => results.some((result) => view.owns(result))) ?? armsView;
}
