// Routes that go through a latent variable, which an estimator's own model then recovers.
import { Adjustment } from './adjustment.js';
import { filter, union, without, type Node, type Nodes } from './dag.js';
import { FrontDoor, type FrontDoorFault } from './front-door.js';
import type { Effect } from './id.js';
import { dSeparated } from './separation.js';

export type LatentRoute = { strategy: 'model-based'; covariates: Nodes } & (
  | { recovers: 'mediator'; mediator: Node; proxies: Nodes; proxiesFollowCovariates: boolean }
  | { recovers: 'category'; categories: Nodes }
);

/** With fewer, the noise in the proxies cannot be told from the variable behind them (Kruskal, 1976). */
export const fewestProxies = 3;
/** Each costs several searches of the graph, on each key. */
const mostCandidates = 10;

/** The children of a mediator that, given it and the covariates, tell nothing of each other or of the two ends. */
function proxiesOf({ dag, treatments, outcome, given }: Effect, mediator: Node, covariates: Nodes): Nodes {
  const children = filter(dag.children[mediator], (node) => dag.kinds[node] === 'observed' && node !== outcome);
  const held = union([mediator], covariates, given);
  const proxies = new Set<Node>();
  for (const child of children)
    if (dSeparated(dag, new Set([child]), union(treatments, [outcome], proxies), held)) proxies.add(child);
  return proxies;
}

/**
 * The front door through a latent mediator (Xu et al., 2024, section 4.1), or what stops it. `isWide` marks a variable
 * that may have several columns.
 */
export function routeByProxies(
  effect: Effect,
  mediator: Node,
  isWide: (node: Node) => boolean,
  written?: Nodes,
): LatentRoute | { fault: FrontDoorFault } | { tooFew: Nodes } {
  const { dag, treatments, outcome, given } = effect;
  const [treatment] = treatments;
  const mediators = new Set([mediator]);
  const door = new FrontDoor(dag.withObserved(mediators), treatment, outcome, given);
  const needed = written ?? door.covariatesFor(mediators) ?? new Set<Node>();
  const fault = door.faultOf({ mediators, covariates: needed });
  if (fault) return { fault };
  // A proxy's other causes are conditioned on, where that does no harm.
  const caused = dag.descendants(treatments);
  const others = filter(
    dag.children[mediator].flatMap((child) => (child === outcome ? [] : dag.parents[child])),
    (node) => dag.kinds[node] === 'observed' && !caused.has(node) && !given.has(node),
  );
  const wider = union(needed, others);
  const covariates = written || door.faultOf({ mediators, covariates: wider }) ? needed : wider;
  const proxies = proxiesOf(effect, mediator, covariates);
  if (proxies.size < fewestProxies && ![...proxies].some(isWide)) return { tooFew: proxies };
  const proxiesFollowCovariates = !dSeparated(dag, proxies, covariates, union(mediators, given));
  return { strategy: 'model-based', recovers: 'mediator', mediator, proxies, covariates, proxiesFollowCovariates };
}

export function findProxyRoute(effect: Effect, isWide: (node: Node) => boolean): LatentRoute | undefined {
  const { dag, treatments, outcome, given } = effect;
  const caused = dag.descendants(treatments);
  if (treatments.size > 1 || [...given].some((node) => caused.has(node))) return undefined;
  const candidates = filter(dag.ancestors([outcome]), (node) => dag.kinds[node] === 'latent' && caused.has(node));
  for (const mediator of [...candidates].slice(0, mostCandidates)) {
    const route = routeByProxies(effect, mediator, isWide);
    if ('strategy' in route) return route;
  }
  return undefined;
}

/** Adjustment for latent categories, and for any observed variables that it then takes (Burauel et al., 2025). */
export function routeByCategories(
  { dag, treatments, outcome, given }: Effect,
  isCategory: (node: Node) => boolean,
  written?: Nodes,
): LatentRoute | undefined {
  const caused = dag.descendants(treatments);
  const causes = dag.ancestors([...treatments, outcome]);
  const candidates = filter(causes, (node) => dag.kinds[node] === 'latent' && isCategory(node) && !caused.has(node));
  if (candidates.size === 0 || [...given].some((node) => caused.has(node))) return undefined;
  const adjustment = new Adjustment(dag.withObserved(candidates), treatments, outcome, given);
  const set = written ? union(written, candidates) : adjustment.mostPreciseSet();
  if (!set || !adjustment.isValid(set) || [...set].some((node) => caused.has(node))) return undefined;
  const categories = filter(set, (node) => candidates.has(node));
  return categories.size > 0
    ? { strategy: 'model-based', recovers: 'category', categories, covariates: without(set, candidates) }
    : undefined;
}
