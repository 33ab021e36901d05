import { columnsIn, isDiscrete } from '../data/system.js';
import { needOf, type Need } from '../estimators/registry.js';
import type { Question } from '../model/analysis.js';
import { variablesInBlueprint } from '../model/blueprint.js';
import { mismatch, type Finding } from '../model/finding.js';
import type { Estimate, Model } from '../model/model.js';
import type { Cohort } from '../questions/kind-contract.js';

/** What a question needs of an estimator, now that its data are known. */
export function needIn({ estimate, identification, blueprint, valid }: Question, model: Model, cohort: Cohort): Need {
  const { system } = cohort.sample;
  const counted = variablesInBlueprint({ formula: blueprint.formula }).filter(
    (name) => name !== estimate.outcome.value,
  );
  return {
    ...needOf(estimate, model, valid ? identification.strategy : undefined),
    treatment: cohort.treatment,
    continuous: counted.filter((name) => system && !columnsIn(system, [name]).every(isDiscrete)),
  };
}

/** For a question that the data show not to have two arms. */
export function clausesOfTwoArms({ scale, adjust }: Estimate): Finding[] {
  const lack = 'needs two arms, which this question does not have. Remove it.';
  return [
    ...(scale && scale.value !== 'difference' ? [mismatch(`scale ${scale.value} ${lack}`, scale)] : []),
    ...(adjust?.value ?? []).flatMap((term) =>
      term.factors[0].modifiesEffect ? mismatch(`A product with the treatment ${lack}`, term) : [],
    ),
  ];
}
