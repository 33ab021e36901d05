// ggdag's `dagify`, and what R code sets on a graph after making it.
import { addEdge, attributesOf, emptyGraph, statuses, type ForeignGraph, type Status } from './foreign.js';
import { argumentsAt, rName, textsIn, unquoted, valueAt, type Value } from './r-code.js';
import { GraphTextError, groupsIn } from './tokens.js';

const setters: Partial<Record<string, Status>> = {
  exposures: 'exposure',
  outcomes: 'outcome',
  latents: 'latent',
  adjustedNodes: 'adjusted',
};

/** As in dagitty, those that had the status lose it. */
function setStatus(graph: ForeignGraph, status: Status, value: Value): void {
  for (const attributes of graph.nodes.values()) for (const word of statuses[status]) attributes.delete(word);
  for (const name of textsIn(value)) {
    if (!graph.nodes.has(name)) graph.notes.push(`${name} is marked as ${status}, but has no edge.`);
    attributesOf(graph, name).set(status, 'true');
  }
}

/** From `list(x = c(a = 1), y = c(a = 2))`, or a data frame of name, x and y. Gives whether it had that form. */
function setPositions(graph: ForeignGraph, value: Value, down: 1 | -1): boolean {
  const [xs, ys, names] = ['x', 'y', 'name'].map((key) => {
    const column = typeof value === 'string' ? undefined : value.find(({ name }) => name === key)?.value;
    return typeof column === 'string' ? [{ value: column }] : (column ?? []);
  });
  const [across, along] = [xs, ys].map(
    (column) =>
      new Map(
        column.map((own, i) => [names.length > 0 ? textsIn(names.at(i)?.value ?? '')[0] : own.name, Number(own.value)]),
      ),
  );
  for (const [name, attributes] of graph.nodes)
    if (across.has(name) && along.has(name))
      attributes.set('pos', `${across.get(name) ?? 0},${down * (along.get(name) ?? 0)}`);
  return xs.length > 0 && ys.length > 0;
}

const unread = (what: string): string =>
  `${what} is not carried over, as it is not written out as plain values. Set it in the model.`;

/** `offset` is just past the bracket after `dagify`. */
export function readDagify(code: string, offset: number): ForeignGraph {
  const graph = emptyGraph('dagify');
  const { all } = argumentsAt(code, offset);
  const formula = new RegExp(`^(${rName})\\s*(~\\s*~|~)\\s*((?:${rName})(?:\\s*\\+\\s*(?:${rName}))*)$`, 'u');
  for (const own of all.filter(({ name }) => name === undefined)) {
    const [, effect, tildes = '', causes = ''] = groupsIn(formula.exec(own.text));
    if (effect === undefined) throw new GraphTextError('Expected a formula such as y ~ x + z, or x ~~ y.', own);
    for (const [cause] of causes.matchAll(new RegExp(rName, 'gu')))
      addEdge(graph, unquoted(cause), tildes === '~' ? '->' : '<->', unquoted(effect));
  }
  for (const { name, start } of all) {
    if (name === undefined) continue;
    const value = valueAt(code, start);
    if (value !== undefined && (name === 'exposure' || name === 'outcome' || name === 'latent'))
      setStatus(graph, name, value);
    else if (name === 'labels' && Array.isArray(value))
      for (const own of value) graph.nodes.get(own.name ?? '')?.set('label', textsIn(own.value).join(' '));
    // ggdag draws y upwards.
    else if (name !== 'coords' || value === undefined || !setPositions(graph, value, -1))
      graph.notes.push(unread(`The argument ${name}`));
  }
  return graph;
}

/** Applies `latents(g) <- "u"` and the like, from `start` to `end`. One on another graph is passed over. */
export function applySetters(
  graph: ForeignGraph,
  code: string,
  { start, end }: { start: number; end: number },
  ownerOf: (variable: string) => 'this' | 'other' | 'unknown',
): void {
  const setter = new RegExp(
    `\\b(?:(${Object.keys(setters).join('|')}|coordinates)\\s*\\(\\s*(${rName})\\s*\\)\\s*(?:<-|=(?!=))|setVariableStatus\\s*\\(\\s*(${rName})\\s*,\\s*["'](\\w+)["']\\s*,)`,
    'gu',
  );
  for (const found of code.slice(start, end).matchAll(setter)) {
    const [, callee = 'setVariableStatus', first, second = '', word = ''] = groupsIn(found);
    const variable = unquoted(first ?? second);
    const owner = ownerOf(variable);
    if (owner === 'other') continue;
    const value = valueAt(code, start + found.index + found[0].length);
    const copy = new RegExp(`(${rName})\\s*(?:<-|=)\\s*(?:dagitty::)?$`, 'u').exec(
      code.slice(start, start + found.index).slice(-100),
    )?.[1];
    if (word && owner === 'this' && copy !== undefined && copy !== variable)
      graph.notes.push(`This is ${copy}, which is ${variable} with the ${word} variables that it is given later.`);
    const status = setters[callee] ?? setters[`${word}s`];
    if (owner === 'unknown')
      graph.notes.push(`${callee}(${variable}) is not carried over, as ${variable} is not known to be this graph.`);
    else if (value !== undefined && status) setStatus(graph, status, value);
    else if (value === undefined || !setPositions(graph, value, 1)) graph.notes.push(unread(`${callee}(${variable})`));
  }
}

/** Applies the steps of a pipe, such as `|> adjust_for("z")`, and names an assignment to the right. */
export function applySteps(graph: ForeignGraph, code: string, { start, end }: { start: number; end: number }): void {
  const own = code.slice(start, end);
  const step =
    /(?:\|>|%>%)\s*(?:\w+::)?(?:setVariableStatus\s*\(\s*["'](\w+)["']\s*,|(setVariableStatus|adjust_for|control_for)\s*\((?:\s*var\s*=)?)/g;
  for (const found of own.matchAll(step)) {
    const [, word, callee = 'setVariableStatus'] = groupsIn(found);
    const status = callee === 'setVariableStatus' ? setters[`${word ?? ''}s`] : 'adjusted';
    const value = valueAt(code, start + found.index + found[0].length);
    if (status && value !== undefined) setStatus(graph, status, value);
    else graph.notes.push(unread(`The step ${callee}`));
  }
  const unfollowed = new RegExp(
    `->\\s*(?:dagitty::)?(${Object.keys(setters).join('|')})\\s*\\(|(?<!>%?\\s*(?:\\w+::)?)\\b(adjust_for|control_for)\\s*\\(|\\b(update_dag)\\s*\\(`,
    'g',
  );
  for (const found of own.matchAll(unfollowed))
    graph.notes.push(`The call of ${found[1] || found[2] || found[3]} is not carried over. Set that in the model.`);
}
