// What each chosen estimator needs from the graph, and whether the graph can give it.
import type { Descriptor } from '../../src/estimators/descriptor.js';
import { union, type Node } from '../../src/graph/dag.js';
import { biasIn, byBackdoors, byParents, tieToNoise, type Mechanism } from '../../src/graph/mechanisms.js';
import { writeNode, writePath } from '../../src/graph/paths.js';
import { formulaOf, type Route } from '../../src/graph/strategies.js';
import { holdsInSelectedRows } from '../../src/graph/subsets.js';
import type { Blueprint } from '../../src/model/blueprint.js';
import { variablesIn } from '../../src/model/expression.js';
import { changeTo, findingAt, type Finding } from '../../src/model/finding.js';
import { probability, renamed, restricted, sumOf } from '../../src/model/formula.js';
import { valuesOf } from '../../src/model/model.js';
import type { Span } from '../../src/model/source.js';
import { listNodes, type GraphContext } from './context.js';

export interface Chosen {
  descriptor: Descriptor;
  span: Span;
}

interface Drawn {
  blueprint?: Blueprint;
  findings: Finding[];
}

/** Each costs searches of the graph on each key, and then a network. */
const mostMechanisms = 50;

export function drawBlueprint(context: GraphContext, route: Route, chosen: Chosen[]): Required<Drawn> {
  const all = chosen.map((own) => partFor(context, route, own));
  return {
    blueprint: Object.assign({}, ...all.map(({ blueprint }) => blueprint)) as Blueprint,
    findings: all.flatMap(({ findings }) => findings),
  };
}

function partFor(context: GraphContext, route: Route, chosen: Chosen): Drawn {
  const { dag, estimate } = context;
  const { descriptor } = chosen;
  const isTreatmentSelected =
    estimate.where && variablesIn(estimate.where.value).some((name) => valuesOf(estimate.treatments).includes(name));
  if (isTreatmentSelected && descriptor.needsWholeTreatment)
    return refusal(chosen, 'would be biased by choosing rows by their treatment. Take the treatment out of where.');
  if (descriptor.kind === 'images' && estimate.estimand.value === 'counterfactual') {
    const message = `No data can show a row's own ${writeNode(dag, context.outcome)} under another ${listNodes(context, context.treatments)}. It is taken on trust that all else about the image is held in its diffusion noise, and stays as it was.`;
    return { findings: [findingAt('model-assumption', message, chosen)] };
  }
  if (descriptor.follows === 'formula') return formulaFor(context, route, chosen);
  if (descriptor.follows) return mechanismsFor(context, route, chosen);
  if (route.strategy !== 'model-based') return { findings: [] };
  if (descriptor.recovers !== route.recovers)
    return refusal(
      chosen,
      `does not recover a latent ${route.recovers}, as this estimate does. Give it an estimate of its own.`,
    );
  if (route.recovers === 'category') return { blueprint: { otherCauses: dag.namesOf(route.covariates) }, findings: [] };
  const proxies = { names: dag.namesOf(route.proxies), followCovariates: route.proxiesFollowCovariates };
  return { blueprint: { proxies }, findings: [] };
}

function refusal({ descriptor, span }: Chosen, problem: string, instead?: string): Drawn {
  return {
    findings: [findingAt('estimator-mismatch', `${descriptor.name} ${problem}`, { span }, changeTo(span, instead))],
  };
}

/** The graph is checked within the groups of `by`, so the answer for all rows must condition on them too. */
function groupsOf({ dag, estimate }: GraphContext): Node[] {
  return [...dag.nodes(valuesOf(estimate.by?.value))];
}

function formulaFor(context: GraphContext, route: Route, chosen: Chosen): Drawn {
  const formula = formulaOf(context, route);
  if (!formula) return refusal(chosen, 'cannot work out a formula in so many variables.');
  if (!holdsInSelectedRows(context, formula))
    return refusal(chosen, 'needs rows outside those that where or by selects, for this formula. Remove the clause.');
  const groups = groupsOf(context);
  const within = restricted(formula, (node) => !context.given.has(node) || groups.includes(node));
  const own = sumOf(groups, [...probability(groups), ...within]);
  return { blueprint: { formula: renamed(own, (node) => context.dag.names[node]) }, findings: [] };
}

function mechanismsFor(context: GraphContext, route: Route, chosen: Chosen): Drawn {
  const { dag, adjustment, estimate, treatments, outcome } = context;
  if (adjustment.causalNodes.size > mostMechanisms)
    return refusal(chosen, `trains a network for each variable that carries the effect, up to ${mostMechanisms}.`);
  const isByParents = chosen.descriptor.follows === 'parents';
  const mechanisms = isByParents ? byParents(context) : byBackdoors(context, route.covariates);
  const bias = isByParents ? biasIn(context, mechanisms) : undefined;
  if (bias) {
    const hasSet = route.strategy === 'backdoor';
    const problem = `models each variable from its observed parents, which leaves ${writePath(dag, bias)} open, so a hidden cause would bias it.`;
    return refusal(chosen, `${problem}${hasSet ? ' Use bdcm, which closes it.' : ''}`, hasSet ? 'bdcm' : undefined);
  }
  const name = (node: Node): string => dag.names[node];
  const named = mechanisms.map(({ node, causes }): Mechanism<string> => ({
    node: name(node),
    causes: Array.from(union(causes, groupsOf(context)), name),
  }));
  const blueprint = isByParents ? { byParents: named } : { byBackdoors: named };
  if (estimate.estimand.value !== 'counterfactual') return { blueprint, findings: [] };

  const tie = tieToNoise(context, mechanisms);
  if (tie) {
    const message = `A row's counterfactual is not identified: ${writePath(dag, tie)} ties the noise in ${writeNode(dag, tie[tie.length - 1])} to a cause that the intervention changes. Ask for distribution.`;
    const fixes = changeTo(estimate.estimand.span, 'distribution');
    return { findings: [findingAt('not-identified', message, estimate.estimand, fixes)] };
  }
  const generated = listNodes(
    context,
    mechanisms.map(({ node }) => node),
  );
  const message = `No data can show a row's own ${writeNode(dag, outcome)} under another ${listNodes(context, treatments)}. It is taken on trust that each row keeps its rank in ${generated}, among rows with the same causes: one that is high for its causes would have been as high for any others.`;
  return { blueprint, findings: [findingAt('model-assumption', message, chosen)] };
}
