// What a generative model must condition each node on, so that its samples follow an intervention.
import { Adjustment } from './adjustment.js';
import { filter, union, without, type Dag, type Node, type Nodes } from './dag.js';
import type { Effect } from './id.js';
import { topologicalOrder } from './paths.js';
import { dSeparated, openPath } from './separation.js';
import { pruned } from './separators.js';

/** A node to generate, after those before it. Causes that are not generated or set keep each row's own values. */
export interface Mechanism<Name = Node> {
  node: Name;
  causes: Name[];
}

/** The observed nodes that carry the effect, in causal order. The outcome is always the last. */
function carriersOf({ dag, treatments, outcome }: Effect): Node[] {
  const { causalNodes } = new Adjustment(dag, treatments, outcome);
  const between = topologicalOrder(dag).filter((node) => causalNodes.has(node) && dag.kinds[node] === 'observed');
  return [...between.filter((node) => node !== outcome), outcome];
}

/** Its observed parents, and those of its hidden parents. */
function observedCausesOf(dag: Dag, node: Node): Node[] {
  const causes = new Set(dag.parents[node]);
  for (const cause of causes) if (dag.isHidden(cause)) for (const further of dag.parents[cause]) causes.add(further);
  return [...causes].filter((cause) => !dag.isHidden(cause));
}

/** Each node given its parents (Chao et al., 2023). */
export function byParents(effect: Effect): Mechanism[] {
  return carriersOf(effect).map((node) => ({ node, causes: observedCausesOf(effect.dag, node) }));
}

/** Each node given the treatments, a valid adjustment set and the nodes before it, less what it is independent of. */
export function byBackdoors(effect: Effect, set: Nodes): Mechanism[] {
  const { dag, treatments, given } = effect;
  return carriersOf(effect).map((node, place, carriers) => {
    const earlier = union(treatments, set, carriers.slice(0, place));
    const suffices = (kept: Nodes): boolean =>
      dSeparated(dag, new Set([node]), without(earlier, union(kept, given)), union(kept, given));
    return { node, causes: [...pruned(earlier, suffices)] };
  });
}

function keptBy(mechanisms: Mechanism[], treatments: Nodes): Nodes {
  const changed = union(
    treatments,
    mechanisms.map(({ node }) => node),
  );
  return without(
    mechanisms.flatMap(({ causes }) => causes),
    changed,
  );
}

/** A path along which these mechanisms would be biased. With none, they are the g-formula (Pearl and Robins, 1995). */
export function biasIn({ dag, treatments, given }: Effect, mechanisms: Mechanism[]): Node[] | undefined {
  const generated = new Set(mechanisms.map(({ node }) => node));
  const before = union(keptBy(mechanisms, treatments), given);
  const order = topologicalOrder(dag).filter((node) => generated.has(node) || treatments.has(node));
  for (const [place, node] of order.entries()) {
    const later = order.slice(place + 1);
    const causes = union(mechanisms.find((own) => own.node === node)?.causes ?? [], given);
    const path = treatments.has(node)
      ? openPath(
          dag.withoutEdgesInto(without(later, generated)).withoutEdgesFrom([node]),
          new Set([node]),
          without(later, treatments),
          before,
        )
      : openPath(dag, without(before, causes), new Set([node]), causes);
    if (path) return path;
    before.add(node);
  }
  return undefined;
}

/** A path that ties a node's noise to something that the intervention changes, so that the noise cannot be carried over. */
export function tieToNoise({ dag, treatments, given }: Effect, mechanisms: Mechanism[]): Node[] | undefined {
  const kept = union(keptBy(mechanisms, treatments), given);
  const caused = dag.descendants(treatments);
  for (const { node, causes } of mechanisms) {
    const changed = without(causes, kept);
    const fixed = filter(kept, (own) => !caused.has(own));
    const path = openPath(dag.withoutEdgesFrom(changed), changed, new Set([node]), fixed);
    if (path) return path;
  }
  return undefined;
}
