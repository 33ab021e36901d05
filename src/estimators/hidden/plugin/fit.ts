import { columnsIn } from '../../../data/system.js';
import { variablesInBlueprint } from '../../../model/blueprint.js';
import { InputError } from '../../../model/finding.js';
import type { Formula } from '../../../model/formula.js';
import { writeName } from '../../../model/names.js';
import { counted } from '../../../wording/phrases.js';
import {
  acted,
  estimatesFrom,
  type Intervention,
  type InterventionContext,
  type InterventionFit,
  type SystemSample,
} from '../../interventions.js';
import { codedOf, Counting, type Coded } from './counting.js';

/** A mean of fewer rows than this has an error that its own rows understate. */
const fewRows = 5;

export function fit(sample: SystemSample, { interventions }: InterventionContext<unknown>): InterventionFit {
  const { system, rows } = sample;
  const { formula = [] } = system;
  const names = variablesInBlueprint({ formula }).filter((name) => name !== system.outcome);
  return fitByCounting(
    sample,
    formula,
    new Map(names.map((name) => [name, codedOf(columnsIn(system, [name]), rows)])),
    interventions,
  );
}

/** The error is that of the delta method, with the formula's exact derivative in each count. */
export function fitByCounting(
  sample: SystemSample,
  formula: Formula,
  variables: ReadonlyMap<string, Coded>,
  interventions: Intervention[],
  fixed: [string, number][] = [],
): InterventionFit {
  const { system, outcome } = sample;
  const counting = new Counting(variables, system.outcome, outcome);
  const means = interventions.map((intervention) => {
    const codes = system.treatments.map((name, i): [string, number] => {
      const row = columnsIn(system, [name])[0].values.indexOf(acted(intervention[i], NaN));
      if (row < 0)
        throw new InputError(
          'positivity-separation',
          `No row has ${writeName(name)} = ${acted(intervention[i], NaN)}, so there is nothing to count.`,
        );
      return [name, variables.get(name)?.codes[row] ?? -1];
    });
    return counting.meanUnder(formula, new Map([...codes, ...fixed]));
  });
  const thinnest = Math.min(...means.map((own) => own.thinnest));
  return {
    estimate: estimatesFrom(means, sample),
    outcomes: (at) => ({ values: outcome, weights: means[at].weights }),
    notes:
      thinnest < fewRows
        ? [
            `One probability in the formula rests on ${counted(Math.ceil(thinnest), 'row')}, so the interval may be too narrow.`,
          ]
        : [],
  };
}
