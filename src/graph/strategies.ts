import { probability, sumOf, type Formula } from '../model/formula.js';
import { Adjustment } from './adjustment.js';
import { filter, type Node, type Nodes } from './dag.js';
import { FrontDoor, type FrontDoorSets } from './front-door.js';
import { generalFormula, isIdentified, type Effect } from './id.js';
import { Instruments, type InstrumentSets } from './instruments.js';
import type { LatentRoute } from './latents.js';
import { pruned } from './separators.js';

/** A way to get at an effect, with its sets. */
export type Route =
  | { strategy: 'backdoor' | 'general' | 'none'; covariates: Nodes }
  | ({ strategy: 'front-door' } & FrontDoorSets)
  | ({ strategy: 'instrument' } & InstrumentSets)
  | LatentRoute;

export function identifies({ strategy }: Route): boolean {
  return strategy === 'backdoor' || strategy === 'front-door' || strategy === 'general';
}

/** The first strategy that works. `best` is the adjustment set, if there is one. */
export function findRoute(effect: Effect, best: Nodes | undefined): Route {
  if (best) return { strategy: 'backdoor', covariates: best };
  const { dag, treatments, outcome, given } = effect;
  const [treatment] = treatments;
  const isSingle = treatments.size === 1;
  if (isIdentifiedInRows(effect)) {
    const door = isSingle ? new FrontDoor(dag, treatment, outcome, given).find() : undefined;
    return door ? { strategy: 'front-door', ...door } : { strategy: 'general', covariates: new Set() };
  }
  const instrument = isSingle ? new Instruments(dag, treatment, outcome, given).find() : undefined;
  return instrument ? { strategy: 'instrument', ...instrument } : { strategy: 'none', covariates: new Set() };
}

/** `where` picks rows as they are. If the treatment can change who is picked, do-calculus answers another question. */
function isIdentifiedInRows(effect: Effect): boolean {
  const caused = effect.dag.descendants(effect.treatments);
  return ![...effect.given].some((node) => caused.has(node) || node === effect.outcome) && isIdentified(effect);
}

export function formulaOf(effect: Effect, route: Route): Formula<Node> | undefined {
  const [treatments, given, covariates] = [[...effect.treatments], [...effect.given], [...route.covariates]];
  const held = [...covariates, ...given];
  const ofCovariates = probability(covariates, given);
  if (route.strategy === 'backdoor')
    return sumOf(covariates, [...probability([effect.outcome], [...treatments, ...held]), ...ofCovariates]);
  if (route.strategy !== 'front-door') return route.strategy === 'general' ? generalFormula(effect) : undefined;
  const mediators = [...route.mediators];
  const ofOutcome = sumOf(treatments, [
    ...probability([effect.outcome], [...treatments, ...mediators, ...held]),
    ...probability(treatments, held),
  ]);
  return sumOf(
    [...mediators, ...covariates],
    [...ofCovariates, ...probability(mediators, [...treatments, ...held]), ...ofOutcome],
  );
}

/** Hidden nodes whose measurement would identify an effect, none of them needless, and the route that it would open. */
export function measurementFor(effect: Effect): { hidden: Nodes; route: Route } {
  const { dag, treatments, outcome, given } = effect;
  const measuring = (nodes: Nodes): Effect => ({ ...effect, dag: dag.withObserved(nodes) });
  const enough =
    new Adjustment(dag, treatments, outcome, given).worthMeasuring() ??
    filter(dag.ancestors([outcome, ...given]), (node) => dag.isHidden(node));
  const hidden = pruned(new Set(enough), (fewer) => isIdentified(measuring(fewer)));
  const after = measuring(hidden);
  return { hidden, route: findRoute(after, new Adjustment(after.dag, treatments, outcome, given).mostPreciseSet()) };
}
