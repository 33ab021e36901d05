import { intervalPlot } from '../../figures/intervals.js';
import { writeLiteral } from '../../model/names.js';
import { briefly, counted, percent } from '../../wording/phrases.js';
import { baselineTables } from '../arms/baseline-table.js';
import { overlapFigures } from '../arms/overlap-plots.js';
import { labelIn, labelWithUnit, outcomeIn, treatmentIn } from '../common/labels.js';
import { headingsFor, indented, rowWriter } from '../common/table.js';
import { amongOf, nameOf, openingOf, termsOfSentence } from '../common/wording.js';
import type { Quantity, QuestionView } from '../view-contract.js';
import type { Candidate, PolicyResult, Rule } from './result.js';
import { conditionOf } from './wording.js';

const shown = (result: PolicyResult, rule: Rule): string => conditionOf(rule, (name) => labelIn(result, name));

function describePolicy(result: PolicyResult): string {
  const { policy, contrast, value } = result;
  const { subject, show, unit, reach } = termsOfSentence(result);
  const setting = (arm: 'treated' | 'control'): string => `${treatmentIn(result)} to ${writeLiteral(contrast[arm])}`;
  const terms = `Taking ${policy.prefer} values of ${subject} to be better${policy.cost === 0 ? '' : `, at a cost of ${policy.cost}${unit} for each row that is treated`}`;
  const opening = openingOf(result).replace(/^On average,? ?/, '');
  const start = `${terms}${opening ? `, ${opening[0].toLowerCase()}${opening.slice(1)}` : ''}:`;
  const gain = `${show(value)}${unit} a row${reach} on held-out rows`;
  return policy.found
    ? `${start} set ${setting('treated')} where ${shown(result, policy.rule)} (${percent(policy.share)} of the population), and to ${writeLiteral(contrast.control)} elsewhere. Over setting ${setting(policy.single)} for all, that gains ${gain}.`
    : `${start} no rule was found that does better than setting ${setting(policy.single)} for all. The best that was tried gains ${gain}.`;
}

const describeCandidate = (result: PolicyResult, { rule, share }: Candidate): string =>
  `${shown(result, rule)} (${percent(share)})`;

export const policiesView: QuestionView<PolicyResult> = {
  owns: (result) => 'policy' in result,
  heading: (result) =>
    `Rule for ${treatmentIn(result)}, and its gain from ${result.policy.prefer} ${outcomeIn(result)}${amongOf(result)}`,
  sentence: describePolicy,
  brief: (result) =>
    result.policy.found ? `treat ${result.policy.condition}, gain ${briefly(result)}` : 'no rule found',
  table(results) {
    const write = rowWriter(results);
    return [
      headingsFor('Held-out gain').with(0, 'Estimator, and rules tried'),
      ...results.flatMap((result) => [
        write(nameOf(result), result),
        ...result.policy.candidates.map((own) => write(indented(describeCandidate(result, own)), own.gain)),
      ]),
    ];
  },
  quantities: (result) => [
    [result.estimand, result],
    ['ate', result.policy.effect],
    ...result.policy.candidates.map(({ rule, gain }): Quantity => [`gain: ${conditionOf(rule)}`, gain]),
    ...(result.heterogeneity?.projection ?? []).map((own): Quantity => [`projection: ${own.name}`, own]),
  ],
  figures: (canvas, results) => [
    intervalPlot(
      canvas,
      'Rules tried',
      { title: `Held-out gain, from ${results[0].policy.prefer} ${labelWithUnit(results[0], results[0].outcome)}` },
      results.flatMap((result) =>
        result.policy.candidates.map(({ splits, gain }) => ({
          ...gain,
          label: `${results.length > 1 ? `${nameOf(result)}: best` : 'Best'} with ${counted(splits, 'split')}`,
        })),
      ),
    ),
  ],
  diagnosticFigures: overlapFigures,
  tables: baselineTables,
  notes: ({ policy: { effect } }) => [`The average effect, before any cost, is ${briefly(effect)}.`],
};
