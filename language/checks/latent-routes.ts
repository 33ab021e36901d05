// Checks of the strategies in which an estimator's own model recovers a latent variable.
import type { Node } from '../../src/graph/dag.js';
import {
  fewestProxies,
  findProxyRoute,
  routeByCategories,
  routeByProxies,
  type LatentRoute,
} from '../../src/graph/latents.js';
import { writeNode } from '../../src/graph/paths.js';
import { findingAt, type Finding } from '../../src/model/finding.js';
import { isSingle, type Model } from '../../src/model/model.js';
import type { Span } from '../../src/model/source.js';
import { counted } from '../../src/wording/phrases.js';
import { listNodes, type GraphContext } from './context.js';

function hasLevels({ variables, equations }: Model, name: string): boolean {
  const type = variables.get(name)?.type ?? equations.get(name)?.type;
  return type === 'binary' || type === 'category';
}

export function isWideIn({ model, dag }: GraphContext): (node: Node) => boolean {
  return (node) => !isSingle(model.variables.get(dag.names[node]));
}

function endsWithLevels({ model, dag, treatments, outcome }: GraphContext): Node[] {
  return [...treatments, outcome].filter((node) => hasLevels(model, dag.names[node]));
}

export function categoryRoute(context: GraphContext, written?: ReadonlySet<Node>): LatentRoute | undefined {
  const isCategory = (node: Node): boolean => hasLevels(context.model, context.dag.names[node]);
  return endsWithLevels(context).length > 0 ? undefined : routeByCategories(context, isCategory, written);
}

export function latentRoutes(context: GraphContext): LatentRoute[] {
  return [findProxyRoute(context, isWideIn(context)), categoryRoute(context)].filter((route) => route !== undefined);
}

export function whyNoCategoryRoute(context: GraphContext): string {
  const discrete = endsWithLevels(context);
  if (discrete.length > 0)
    return `It needs continuous treatments and a continuous outcome, unlike ${listNodes(context, discrete)}.`;
  return categoryRoute(context)
    ? 'The latent categories and this adjustment set leave a non-causal path open. Remove adjust, and the set is found.'
    : 'It needs a graph whose backdoors would all be closed by measuring latent categories, declared as in: latent h: category';
}

/** The route through this latent mediator, or else why there is none. */
export function proxyRouteThrough(
  context: GraphContext,
  mediator: Node,
): ReturnType<typeof routeByProxies> & { problem?: string } {
  const written = context.estimate.adjust && new Set(context.written.keys());
  const route = routeByProxies(context, mediator, isWideIn(context), written);
  if (!('tooFew' in route)) return route;
  const found = route.tooFew.size > 0 ? ` (${listNodes(context, route.tooFew)})` : '';
  const problem = `${writeNode(context.dag, mediator)} is latent, so it needs ${fewestProxies} proxies: observed children that are related to each other, to the treatment and to the outcome only through it and the conditioning set. It has ${counted(route.tooFew.size, 'such variable')}${found}.`;
  return { ...route, problem };
}

export function modelShouldBeUnderstood(context: GraphContext, route: LatentRoute, place: { span: Span }): Finding[] {
  const [cause, effect] = [listNodes(context, context.treatments), writeNode(context.dag, context.outcome)];
  const trust =
    route.recovers === 'mediator'
      ? `${listNodes(context, route.proxies)} each measure ${writeNode(context.dag, route.mediator)} with a little noise of their own, and together show all of it that matters for ${effect}; and that it is bell-shaped once ${cause} and the conditioning set are known`
      : `each level of ${listNodes(context, route.categories)} makes a bell-shaped cluster of rows, well apart from the others; that nothing else hidden confounds ${cause}; and that the effect on ${effect} is the same in every cluster, and goes on smoothly between them`;
  const message = `The graph alone does not give this effect. It is taken on trust that ${trust}. The data cannot confirm that.`;
  return [findingAt('model-assumption', message, place)];
}
