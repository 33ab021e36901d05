import { writeLiteral } from '../../model/names.js';
import { listOf, percent, rounded } from '../../wording/phrases.js';
import { indented, rowWriter, titleRow, type Shown } from '../common/table.js';
import { amongOf, nameOf } from '../common/wording.js';
import type { Quantity, QuestionView } from '../view-contract.js';
import { distributionFigures } from './plots.js';
import type { Distribution, DistributionResult } from './result.js';

export function distributionTable(results: DistributionResult[], quantity: string): string[][] {
  const [{ observed, treatment, distribution }] = results;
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
      const heading = `With ${treatment} = ${String(own.at)}`;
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
      ? `What each row's ${result.outcome} would have been, had ${result.treatment} been set`
      : `Distribution of ${result.outcome} when ${result.treatment} is set`) + amongOf(result),
  sentence({ estimand, distribution, treatment, outcome, event, unitOfOutcome, where }) {
    const unit = unitOfOutcome ? ` ${unitOfOutcome}` : '';
    const means = distribution.map(
      ({ at, mean }) =>
        `${event === undefined ? rounded(mean, 3) + unit : percent(mean)} with ${treatment} = ${String(at)}`,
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
