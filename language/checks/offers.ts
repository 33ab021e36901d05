// The strategies that work where adjustment does not, in words and as quick fixes.
import { estimators, estimatorsServing, needOf } from '../../src/estimators/registry.js';
import type { Nodes } from '../../src/graph/dag.js';
import { Instruments } from '../../src/graph/instruments.js';
import { writeNode } from '../../src/graph/paths.js';
import type { Route } from '../../src/graph/strategies.js';
import { setStrategy } from '../../src/model/estimate-edits.js';
import type { Fix } from '../../src/model/finding.js';
import { writeName } from '../../src/model/names.js';
import { listNodes, type GraphContext } from './context.js';
import { latentRoutes } from './latent-routes.js';

function estimatorFor(route: Route): string | undefined {
  return 'recovers' in route
    ? [...estimators.values()].find(({ recovers }) => recovers === route.recovers)?.name
    : undefined;
}

/** The clauses that ask for a route. */
function clausesFor({ dag }: GraphContext, route: Route): string[] {
  const clause = (keyword: string, nodes: Nodes): string[] =>
    nodes.size > 0 ? [`${keyword} ${dag.namesOf(nodes).map(writeName).join(', ')}`] : [];
  const estimator = estimatorFor(route);
  return [
    ...('mediators' in route ? clause('through', route.mediators) : []),
    ...('mediator' in route ? clause('through', new Set([route.mediator])) : []),
    ...('instruments' in route ? clause('instrument', route.instruments) : []),
    ...clause('adjust', route.covariates),
    ...(estimator ? [`using ${estimator}`] : []),
  ];
}

/** `by the front door through m, given w` */
export function describeRoute(context: GraphContext, route: Route): string {
  const covariates = listNodes(context, route.covariates);
  const given = covariates && `, given ${covariates}`;
  if ('mediators' in route) return `by the front door through ${listNodes(context, route.mediators)}${given}`;
  if ('instruments' in route) return `by the instrument ${listNodes(context, route.instruments)}${given}`;
  if ('mediator' in route)
    return `with ${estimatorFor(route)}, which recovers ${writeNode(context.dag, route.mediator)} from its proxies`;
  if ('categories' in route)
    return `with ${estimatorFor(route)}, which recovers ${listNodes(context, route.categories)} as clusters`;
  return route.strategy === 'backdoor' ? `by adjusting for ${covariates || 'nothing'}` : 'by a general formula';
}

export function fixToRoute(context: GraphContext, route: Route | undefined): Fix[] {
  if (!route || route.strategy === 'none') return [];
  return [
    {
      title: `Estimate ${describeRoute(context, route)}`,
      edits: setStrategy(context.model.text, context.estimate, clausesFor(context, route)),
    },
  ];
}

/** The first route that works, then each weaker one that an estimator can follow for this estimand. */
export function routesOnOffer(context: GraphContext, first: Route): Route[] {
  const { dag, treatments, outcome, given, estimate, model } = context;
  const [treatment] = treatments;
  const seeksInstrument = treatments.size === 1 && ['front-door', 'general'].includes(first.strategy);
  const found = seeksInstrument ? new Instruments(dag, treatment, outcome, given).find() : undefined;
  const weaker: Route[] = [...(found ? [{ strategy: 'instrument', ...found } as const] : []), ...latentRoutes(context)];
  const isServed = (route: Route): boolean =>
    estimatorsServing({ estimand: needOf(estimate, model).estimand, strategy: route.strategy }).some(
      ({ name }) => name === (estimatorFor(route) ?? name),
    );
  return [...(first.strategy === 'none' ? [] : [first]), ...weaker.filter(isServed)];
}
