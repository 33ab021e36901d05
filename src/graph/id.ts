// The complete identification algorithm, as c-factors (Tian and Pearl, 2002; Huang and Valtorta, 2006), with the
// conditional step of Shpitser and Pearl (2006).
import type { Formula } from '../model/formula.js';
import { filter, union, without, type Dag, type Node, type Nodes } from './dag.js';
import { ancestorsWithin, districtsOf } from './districts.js';
import { topologicalOrder } from './paths.js';
import { dSeparated } from './separation.js';
import { Algebra, TooLong } from './simplify.js';

export interface Effect {
  dag: Dag;
  treatments: Nodes;
  outcome: Node;
  given: Nodes;
}

/** Ever smaller sets, from a district of the whole graph down to one of the outcome's causes. */
type Descent = Nodes[];

interface Derivation {
  outcomes: Nodes;
  causes: Nodes;
  observed: Nodes;
  descents: Descent[];
}

/** A formula in more variables than this could not be read, and would take long to simplify. */
const mostVariables = 40;

export function isIdentified(effect: Effect): boolean {
  return derive(effect) !== undefined;
}

/** Undefined when the effect is not identified, or its formula is too long to write. */
export function generalFormula(effect: Effect): Formula<Node> | undefined {
  const derivation = derive(effect);
  if (!derivation || derivation.observed.size > mostVariables) return undefined;
  const { outcomes, causes, observed, descents } = derivation;
  const order = topologicalOrder(effect.dag).filter((node) => observed.has(node));
  const algebra = new Algebra(effect.dag, order);
  try {
    const joint = algebra.sum(
      without(causes, outcomes),
      descents.flatMap((descent) => factorOf(algebra, order, descent)),
    );
    return outcomes.size === 1 ? joint : algebra.ratio(joint, algebra.sum([effect.outcome], joint));
  } catch (error) {
    if (error instanceof TooLong) return undefined;
    throw error;
  }
}

function derive({ dag, treatments, outcome, given }: Effect): Derivation | undefined {
  const [actions, conditions] = [new Set(treatments), new Set(given)];
  // Rule 2 of the do-calculus turns a condition into an action.
  for (let before = Infinity; conditions.size < before;) {
    before = conditions.size;
    for (const node of conditions) {
      const cut = dag.withoutEdgesInto(actions).withoutEdgesFrom([node]);
      if (!dSeparated(cut, new Set([node]), new Set([outcome]), union(actions, without(conditions, new Set([node])))))
        continue;
      conditions.delete(node);
      actions.add(node);
    }
  }
  const outcomes = union([outcome], conditions);
  const observed = filter(dag.ancestors(outcomes), (node) => !dag.isHidden(node));
  const causes = ancestorsWithin(dag, outcomes, without(observed, actions));
  const districts = new Map(
    districtsOf(dag, observed).flatMap((district) => Array.from(district, (node) => [node, district])),
  );
  const descents: Descent[] = [];
  for (const target of districtsOf(dag, causes)) {
    const descent = descend(dag, districts.get([...target][0]) ?? target, target);
    if (!descent) return undefined;
    descents.push(descent);
  }
  return { outcomes, causes, observed, descents };
}

/** Takes ancestors and districts by turns. Where neither is smaller there is a hedge, and the effect is not identified. */
function descend(dag: Dag, start: Nodes, target: Nodes): Descent | undefined {
  const descent = [start];
  const [member] = target;
  for (let district = start; district.size > target.size;) {
    const ancestors = ancestorsWithin(dag, target, district);
    if (ancestors.size === district.size) return undefined;
    district = districtsOf(dag, ancestors).find((part) => part.has(member)) ?? target;
    descent.push(ancestors, district);
  }
  return descent;
}

/** The distribution of the last set when all else is held fixed. */
function factorOf(algebra: Algebra, order: Node[], descent: Descent): Formula<Node> {
  let factor = order.flatMap((node, i) => (descent[0].has(node) ? algebra.conditional(node, order.slice(0, i)) : []));
  for (let step = 1; step < descent.length; step += 2) {
    const [whole, ancestors, district] = descent.slice(step - 1, step + 2);
    const marginal = algebra.sum(without(whole, ancestors), factor);
    const members = order.filter((node) => ancestors.has(node));
    const upTo = (count: number): Formula<Node> => (count === 0 ? [] : algebra.sum(members.slice(count), marginal));
    const chosen = [...members.keys()].filter((i) => district.has(members[i]));
    factor = algebra.ratio(
      chosen.flatMap((i) => upTo(i + 1)),
      chosen.flatMap(upTo),
    );
  }
  return factor;
}
