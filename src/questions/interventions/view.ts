import { writeLiteral } from '../../model/names.js';
import { listOf, rounded } from '../../wording/phrases.js';
import { outcomeIn, treatmentIn } from '../common/labels.js';
import { indented, rowWriter, titleRow, type Shown } from '../common/table.js';
import { amongOf, nameOf } from '../common/wording.js';
import type { Quantity, QuestionView } from '../view-contract.js';
import { distributionFigures } from './plots.js';
import type { Distribution, DistributionResult } from './result.js';

export function distributionTable(results: DistributionResult[], quantity: string): string[][] {
  const [{ observed, distribution }] = results;
  const measureOf = ({ mean, sd, quantiles }: Distribution): Shown => ({
    value: mean,
    se: sd,
    interval: [quantiles[0], quantiles[4]],
  });
  const write = rowWriter([measureOf(observed)]);
  const row = (name: string, own: Distribution | undefined): string[][] => (own ? [write(name, measureOf(own))] : []);
  return [
    ['Estimator', quantity, 'Std. dev.', 'Middle 90% of values'],
    ...row('As observed', observed),
    ...distribution.flatMap((own, i) => {
      const heading = `With ${treatmentIn(results[0])} = ${String(own.at)}`;
      if (results.length === 1 && !own.truth) return row(heading, own);
      return [
        titleRow(heading),
        ...results.flatMap((result) => row(indented(nameOf(result)), result.distribution[i])),
        ...row(indented('by the equations'), own.truth),
      ];
    }),
  ];
}

export const interventionsView: QuestionView<DistributionResult> = {
  owns: (result) => 'distribution' in result,
  heading: (result) =>
    (result.estimand === 'counterfactual'
      ? `What each row's ${outcomeIn(result)} would have been, had ${treatmentIn(result)} been set`
      : `Distribution of ${outcomeIn(result)} when ${treatmentIn(result)} is set`) + amongOf(result),
  sentence(result) {
    const { estimand, distribution, event, unitOfOutcome, where } = result;
    const [treatment, outcome] = [treatmentIn(result), outcomeIn(result)];
    const unit = unitOfOutcome ? ` ${unitOfOutcome}` : '';
    const means = distribution.map(
      ({ at, mean }) => `${rounded(mean, 3)}${event === undefined ? unit : ''} with ${treatment} = ${String(at)}`,
    );
    const subject = event === undefined ? `mean ${outcome}` : `probability that ${outcome} is ${writeLiteral(event)}`;
    return `${where ? `Where ${where}, the` : 'The'} ${subject} would ${estimand === 'counterfactual' ? 'have been' : 'be'} ${listOf(means, 'and', 5)}.`;
  },
  brief: ({ distribution }) =>
    `mean ${listOf(
      distribution.map(({ at, mean }) => `${rounded(mean, 3)} at ${String(at)}`),
      'and',
      3,
    )}`,
  table: (results) => distributionTable(results, 'Mean'),
  quantities: (result) => [
    [result.estimand, result],
    ...result.distribution.map(({ at, mean, se, truth }): Quantity => [
      `mean at ${String(at)}`,
      { value: mean, se, truth: truth?.mean },
    ]),
    ...result.distribution.map(({ at, sd, truth }): Quantity => [
      `sd at ${String(at)}`,
      { value: sd, se: null, truth: truth?.sd },
    ]),
  ],
  figures: (canvas, results) => results.flatMap((result) => distributionFigures(canvas, result)),
  scale: ({ observed }) => observed.sd,
};
