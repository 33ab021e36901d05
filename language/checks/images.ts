// An image can be the outcome of a counterfactual or a distribution, and nothing else.
import type { Question } from '../../src/model/analysis.js';
import { variablesInBlueprint } from '../../src/model/blueprint.js';
import { mentionsIn } from '../../src/model/expression.js';
import { changeTo, findingAt, mismatch, type Finding } from '../../src/model/finding.js';
import { setsValues, type Estimate, type Model } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';

export function imagesMustHaveNoEquations({ variables, equations }: Model): Finding[] {
  return [...equations.values()]
    .flatMap(({ target, expression }) => [target, ...mentionsIn(expression)])
    .filter(({ value }) => variables.get(value)?.image)
    .map((own) =>
      mismatch(
        `${writeName(own.value)} is an image, which an equation can neither give nor read. Draw its edges with ->.`,
        own,
      ),
    );
}

export function imagesMustBeOutcomes(estimate: Estimate, { variables }: Model): Finding[] {
  const { estimand, treatments, outcome, otherOutcomes, where, by } = estimate;
  const misplaced = [...treatments, ...otherOutcomes, ...(where ? mentionsIn(where.value) : []), ...(by?.value ?? [])]
    .filter(({ value }) => variables.get(value)?.image)
    .map((own) => mismatch(`${writeName(own.value)} is an image, which can only be an estimate's outcome.`, own));
  if (!variables.get(outcome.value)?.image || setsValues(estimand.value)) return misplaced;
  const message = `${writeName(outcome.value)} is an image, which has no ${estimand.value}. Ask for counterfactual or distribution.`;
  const fixes = ['counterfactual', 'distribution'].flatMap((other) => changeTo(estimand.span, other));
  return [...misplaced, findingAt('type-mismatch', message, estimand, fixes)];
}

export function imagesMustNotBeModelled(
  { estimate, identification, blueprint }: Question,
  { variables }: Model,
): Finding[] {
  const { adjust, through, instruments } = identification;
  return [...new Set([...adjust, ...through, ...instruments, ...variablesInBlueprint(blueprint)])]
    .filter((name) => name !== estimate.outcome.value && variables.get(name)?.image)
    .map((name) =>
      mismatch(
        `This estimate would model or adjust for ${writeName(name)}, which is an image. Write a set without it, or declare its columns as plain numbers.`,
        estimate.adjust ?? { span: estimate.questionSpan },
      ),
    );
}
