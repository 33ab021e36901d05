// The ways to identify an estimate that the panel offers beside its graph.
import { Dag } from '../../src/graph/dag.js';
import { Instruments } from '../../src/graph/instruments.js';
import type { Choices } from '../../src/graph/view.js';
import type { Question } from '../../src/model/analysis.js';
import type { Model } from '../../src/model/model.js';
import { graphContextOf } from '../checks/context.js';

const instrumentCounts = { sought: 25, shown: 5 };

/** Undefined over time, where one set does not serve all steps. */
export function choicesFor(model: Model, { estimate, identification }: Question): Choices | undefined {
  if (estimate.estimand.value === 'trajectory') return undefined;
  const { dag, best, treatments, outcome, given } = graphContextOf(model, Dag.ofModel(model), estimate);
  const [treatment] = treatments;
  const instruments =
    treatments.size === 1 ? new Instruments(dag, treatment, outcome, given).list(instrumentCounts.sought) : [];
  return {
    estimate: identification.name,
    precise: best && dag.namesOf(best),
    minimal: identification.minimalSets,
    instruments: instruments
      .sort((a, b) => a.covariates.size - b.covariates.size)
      .slice(0, instrumentCounts.shown)
      .map((own) => ({
        instrument: dag.namesOf(own.instruments)[0],
        adjust: dag.namesOf(own.covariates),
      })),
  };
}
