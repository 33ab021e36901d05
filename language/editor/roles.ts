// What a variable is to an estimate, in words.
import { Dag, without } from '../../src/graph/dag.js';
import { FrontDoor } from '../../src/graph/front-door.js';
import { Instruments } from '../../src/graph/instruments.js';
import { directedPath, writePath } from '../../src/graph/paths.js';
import type { Question } from '../../src/model/analysis.js';
import type { Model } from '../../src/model/model.js';
import { graphContextOf, type GraphContext } from '../checks/context.js';

const mostReasons = 30;
const reasonOverTime = 'is part of the history that each treatment is compared within.';

export function reasonsFor(model: Model, question: Question): { name: string; reason: string }[] {
  if (question.blueprint.steps) return question.identification.adjust.map((name) => ({ name, reason: reasonOverTime }));
  const context = graphContextOf(model, Dag.ofModel(model), question.estimate);
  const { adjust, through, instruments } = question.identification;
  return [...through, ...instruments, ...adjust]
    .slice(0, mostReasons)
    .map((name) => ({ name, reason: reasonFor(context, question, name) }));
}

function reasonFor(context: GraphContext, { identification }: Question, name: string): string {
  const { dag, adjustment, treatments, outcome, given } = context;
  const { strategy, adjust, through, instruments } = identification;
  const node = dag.node(name);
  const [treatment] = treatments;
  if (through.includes(name)) return 'carries the effect, and no open backdoor reaches it.';
  if (instruments.includes(name)) return 'is related to the treatment, and to the outcome only through it.';

  if (strategy === 'model-based') return 'is observed, and is modelled beside the latent variable.';

  const covariates = without(dag.nodes(adjust), new Set([node]));
  const fault =
    strategy === 'front-door'
      ? new FrontDoor(dag, treatment, outcome, given).faultOf({ mediators: dag.nodes(through), covariates })
      : strategy === 'instrument'
        ? new Instruments(dag, treatment, outcome, given).faultOf({ instruments: dag.nodes(instruments), covariates })
        : adjustment
            .openPaths(covariates, 1)
            .map((path) => ({ path }))
            .at(0);
  if (fault) return 'path' in fault ? `blocks ${writePath(dag, fault.path)}.` : 'ties the instrument to the treatment.';
  if (strategy !== 'backdoor') return 'is not needed, and adds no bias.';
  return adjustment.amplifiersIn(dag.nodes(adjust)).includes(node)
    ? 'predicts only the treatment, which widens the interval.'
    : dag.ancestors([outcome]).has(node)
      ? 'is not needed against bias. It predicts the outcome, which narrows the interval.'
      : 'is not needed, and adds no bias.';
}

/** Undefined for a variable that has no bearing on the estimate. */
export function rolesOf(model: Model, question: Question, name: string): string | undefined {
  const { estimate, blueprint, identification } = question;
  if (estimate.otherOutcomes.some(({ value }) => value === name)) return 'an outcome.';
  if (blueprint.steps && identification.adjust.includes(name)) return `a covariate. It ${reasonOverTime}`;
  const context = graphContextOf(model, Dag.ofModel(model), question.estimate);
  const { dag, adjustment, treatments, outcome } = context;
  const { adjust, through, instruments } = question.identification;
  const node = dag.node(name);
  if (treatments.has(node)) return 'the treatment.';
  if (node === outcome) return 'the outcome.';
  if (blueprint.steps) return undefined;
  if (question.valid && [...adjust, ...through, ...instruments].includes(name))
    return `${adjust.includes(name) ? 'adjusted for. ' : ''}It ${reasonFor(context, question, name)}`;
  if (adjustment.causalNodes.has(node)) return 'a mediator, which must not be adjusted for.';
  if (adjustment.forbidden.has(node))
    return 'an effect of a mediator or of the outcome, which must not be adjusted for.';
  const causesTreatment = dag.ancestors(treatments).has(node);
  const causesOutcome = directedPath(dag.withoutEdgesFrom(treatments), [node], outcome) !== undefined;
  if (causesTreatment) return causesOutcome ? 'a confounder.' : 'a cause of the treatment only.';
  return causesOutcome ? 'a cause of the outcome only.' : undefined;
}
