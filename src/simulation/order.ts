import { dataOptionsOf } from '../model/data-options.js';
import { lagsIn, variablesIn } from '../model/expression.js';
import type { Equation, Model, Variable } from '../model/model.js';
import { clockOf } from '../model/time.js';

/** These variables, and all that their equations read, directly or not. */
export function inputsOf({ equations }: Model, names: Iterable<string>, stopAt?: ReadonlySet<string>): Set<string> {
  const reached = new Set(names);
  for (const name of reached) {
    const equation = stopAt?.has(name) ? undefined : equations.get(name);
    for (const input of equation ? variablesIn(equation.expression) : []) reached.add(input);
  }
  return reached;
}

/** The equations of these variables, each after those that it reads. Any on a cycle are left out. */
export function orderedEquations({ equations }: Model, names: Iterable<string> = equations.keys()): Equation[] {
  const wanted = new Set(names);
  const readers = new Map<string, Equation[]>();
  const waiting = new Map<Equation, number>();
  for (const [name, equation] of equations) {
    if (!wanted.has(name)) continue;
    const inputs = variablesIn(equation.expression).filter((input) => equations.has(input) && wanted.has(input));
    waiting.set(equation, inputs.length);
    for (const input of inputs) if (!readers.get(input)?.push(equation)) readers.set(input, [equation]);
  }
  const order = [...waiting.keys()].filter((equation) => waiting.get(equation) === 0);
  for (const { target } of order) {
    for (const reader of readers.get(target.value) ?? []) {
      waiting.set(reader, (waiting.get(reader) ?? 0) - 1);
      if (waiting.get(reader) === 0) order.push(reader);
    }
  }
  return order;
}

/** At this step or an earlier one. */
export function namesReadIn({ equations }: Model): Set<string> {
  return new Set(
    [...equations.values()].flatMap(({ expression }) => [
      ...variablesIn(expression),
      ...lagsIn(expression).map(({ name }) => name),
    ]),
  );
}

/** The variables that would need an equation for the model to be simulated. */
export function lackingEquations(model: Model): Variable[] {
  const [read, given] = [namesReadIn(model), [clockOf(model), dataOptionsOf(model.data).unit]];
  return [...model.variables.values()].filter(
    ({ name, role }) => !model.equations.has(name) && !given.includes(name) && (role !== 'latent' || read.has(name)),
  );
}
