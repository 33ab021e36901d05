// A paragraph for a paper's methods section.
import type { CheckName } from '../model/checks.js';
import { version } from '../model/version.js';
import type { CheckResult } from '../questions/common/check-result.js';
import { labelsIn } from '../questions/common/labels.js';
import type { CommonResult } from '../questions/common/result.js';
import { isCrude, leadingResult, nameOf, otherPopulationsIn } from '../questions/common/wording.js';
import { viewOf } from '../questions/views.js';
import { counted, listOf } from '../wording/phrases.js';
import { describeQuestion } from './answer-wording.js';
import { describeSurvey } from './result-wording.js';

const ofChecks: Record<CheckName, string> = {
  placebo: 'a placebo treatment',
  subset: 'subsets of the rows',
  random_cause: 'a random common cause',
  sensitivity: 'the robustness value (Cinelli and Hazlett, 2020) and the E-value (VanderWeele and Ding, 2017)',
};

function describeCheck({ name, nonparametric, benchmarks = [] }: CheckResult): string {
  if (!nonparametric && !benchmarks.some(({ multiples }) => multiples)) return ofChecks[name];
  const bounds = nonparametric
    ? 'nonparametric bounds on omitted-variable bias (Chernozhukov, Cinelli, Newey, Sharma and Syrgkanis, 2022)'
    : 'bounds on omitted-variable bias in least squares (Cinelli and Hazlett, 2020)';
  return `${bounds}, at one to three times the strength of the observed covariates, with the robustness value and the E-value (VanderWeele and Ding, 2017)`;
}

const lowered = (text: string): string => (/^[A-Z](?![A-Z])/.test(text) ? text[0].toLowerCase() + text.slice(1) : text);

function describeIdentification({ labels, strategy, adjust, through = [], instruments = [] }: CommonResult): string {
  const given = adjust.length > 0 ? `, given ${labelsIn({ labels }, adjust)}` : '';
  return {
    backdoor: `${adjust.length > 0 ? `adjustment for ${labelsIn({ labels }, adjust)}, which satisfies` : 'no adjustment, as the empty set satisfies'} the adjustment criterion (Shpitser, VanderWeele and Robins, 2010)`,
    'front-door': `the front door through ${labelsIn({ labels }, through)}${given} (Pearl, 1995)`,
    general: 'the formula of the ID algorithm (Shpitser and Pearl, 2006)',
    instrument: `the instrument ${labelsIn({ labels }, instruments)}${given}, with the further assumption of monotonicity (Imbens and Angrist, 1994)`,
    'model-based': 'a model of a latent variable, as the graph alone does not identify it',
    none: 'nothing',
  }[strategy];
}

export function methodsOf(results: CommonResult[]): string {
  const result = leadingResult(results);
  const { rows, arms, dropped, imputations, missingOutcomes, clusters, checks = [], seed } = result;
  const methods = results.map(
    (own) => `${nameOf(own)}${own.method ? `, ${lowered(own.method.title)}, after ${own.method.citation}` : ''}`,
  );
  return [
    `We estimated ${result.estimand === 'counterfactual' ? '' : 'the '}${lowered(describeQuestion(result))}, from ${counted(rows, 'row')}.`,
    arms &&
      arms.treated.rows + arms.control.rows < rows - (missingOutcomes ?? 0) &&
      `Of these, ${counted(arms.treated.rows, 'treated row')} and ${counted(arms.control.rows, 'control')} were compared.`,
    isCrude(result)
      ? 'The comparison is crude: it makes none of the adjustment that our causal graph calls for, and so does not identify that effect.'
      : `Under our causal graph, it was identified by ${viewOf(result).design?.(result).identification ?? describeIdentification(result)}.`,
    dropped > 0 && `We left out ${counted(dropped, 'row')} with missing values.`,
    imputations &&
      `Missing values were imputed ${imputations} times by chained equations, and the estimates pooled by Rubin's rules.`,
    missingOutcomes &&
      `The ${counted(missingOutcomes, 'row')} without an outcome stayed in the population, taking it to be missing at random.`,
    result.survey &&
      `Estimates allow for the survey's design, with standard errors by Taylor linearisation and the rows taken as a domain.${describeSurvey(result)}`,
    `${methods.length > 1 ? 'The estimators were' : 'The estimator was'} ${methods.join('; ')}.`,
    ...otherPopulationsIn(results),
    results.some(({ interval }) => interval) &&
      `Intervals are at the 95% level${clusters ? `, and allow for ${counted(clusters, 'cluster')}` : ''}.`,
    checks.length > 0 && `We checked the answer with ${listOf(checks.map(describeCheck))}.`,
    `The analysis used Causeway ${version}, with the seed ${seed}.`,
  ]
    .filter(Boolean)
    .join(' ');
}
