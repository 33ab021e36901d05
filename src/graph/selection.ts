import { conjunctsOf, variablesIn, type Expression } from '../model/expression.js';
import type { Model } from '../model/model.js';
import { textAt, type Span } from '../model/source.js';
import type { Dag, Node } from './dag.js';

export interface Selection {
  dag: Dag;
  /** The nodes that `where` conditions on, each with the words that do so. */
  given: Map<Node, Span>;
}

/**
 * Puts a `where` clause into the graph. `sex == 1` holds a variable fixed, which blocks paths through
 * it. `age >= 40` does not: age still varies and still confounds. Such a condition becomes a
 * conditioned child of its variables, which opens what conditioning opens and blocks nothing.
 */
export function selectRows(
  graph: Dag,
  model: Model,
  condition: Expression | undefined,
  treatments: string[],
): Selection {
  let dag = graph;
  const given = new Map<Node, Span>();
  for (const conjunct of condition ? conjunctsOf(condition) : []) {
    const variables = variablesIn(conjunct);
    const fixed = fixedVariable(conjunct);
    // A condition on the treatment alone only chooses among its levels.
    if (variables.every((name) => treatments.includes(name))) continue;
    if (fixed === undefined) dag = dag.withSelection(textAt(model.text, conjunct.span), [...dag.nodes(variables)]);
    given.set(fixed === undefined ? dag.size - 1 : dag.node(fixed), conjunct.span);
  }
  return { dag, given };
}

export function fixedVariables(condition: Expression): string[] {
  return conjunctsOf(condition).flatMap((conjunct) => fixedVariable(conjunct) ?? []);
}

/** The variable that a condition allows only one value. */
function fixedVariable(condition: Expression): string | undefined {
  if (condition.kind === 'variable') return condition.name;
  if (condition.kind === 'unary') return condition.operand.kind === 'variable' ? condition.operand.name : undefined;
  if (condition.kind !== 'binary' || condition.operator !== '==') return undefined;
  const { left, right } = condition;
  const [variable, other] = left.kind === 'variable' ? [left, right] : [right, left];
  if (variable.kind !== 'variable' || variablesIn(other).length > 0) return undefined;
  return variable.name;
}
