import { filter, union, without, type Nodes } from '../../src/graph/dag.js';
import { setClause } from '../../src/model/estimate-edits.js';
import type { Fix } from '../../src/model/finding.js';
import { writeName, writeTerm } from '../../src/model/names.js';
import { listNames } from '../../src/wording/phrases.js';
import type { GraphContext } from './context.js';

/** Ways to make the written set valid, the smallest change first. Each leaves no fault behind. */
export function repairsOf(context: GraphContext): Fix[] {
  const { dag, adjustment, written, best, treatments, outcome } = context;
  if (!best) return [];
  const usable = filter(written.keys(), (node) => !adjustment.forbidden.has(node) && !dag.isHidden(node));
  // A set of ancestors can always be completed, when any set is valid; other members may open a path for good.
  const ancestors = dag.ancestors([...treatments, outcome, ...adjustment.given]);
  const completed = (kept: Nodes): Nodes[] => adjustment.minimalSets(2, kept).map((added) => union(kept, added));
  const oneFewer = [...usable].slice(0, 30).map((node) => without(usable, new Set([node])));
  const changes = (set: Nodes): number => without(set, usable).size + without(usable, set).size;

  const candidates = [
    ...oneFewer.filter((set) => adjustment.isValid(set)).slice(0, 1),
    ...completed(usable),
    ...completed(filter(usable, (node) => ancestors.has(node))),
  ].sort((a, b) => changes(a) - changes(b));
  const distinct = new Map([...candidates.slice(0, 3), best].map((set) => [dag.namesOf(set).join('\n'), set]));
  return [...distinct.values()].map((set) => fixTo(context, set, set === best));
}

/** Rewrites the clause to adjust for `set`, keeping the user's terms on the variables that stay. */
export function fixTo({ model, estimate, dag, written }: GraphContext, set: Nodes, isMostPrecise: boolean): Fix {
  const keptTerms = (estimate.adjust?.value ?? []).filter(({ factors }) =>
    factors.every(({ variable }) => set.has(dag.node(variable.value))),
  );
  const covered = dag.nodes(keptTerms.flatMap(({ factors }) => factors.map(({ variable }) => variable.value)));
  const terms = [
    ...keptTerms.map(({ factors }) => writeTerm(factors)),
    ...dag.namesOf(without(set, covered)).map(writeName),
  ];

  const added = dag.namesOf(filter(set, (node) => !written.has(node)));
  const removed = dag.namesOf(without(written.keys(), set));
  let title = `Replace ${listNames(removed)} with ${listNames(added)}`;
  if (removed.length === 0) title = `Add ${listNames(added)} to the adjustment set`;
  if (added.length === 0) title = `Remove ${listNames(removed)} from the adjustment set`;
  return {
    title: isMostPrecise ? `${title} (the most precise set)` : title,
    edits: [setClause(model.text, estimate, 'adjust', terms.join(', ') || 'none')],
  };
}
