import { UsageError } from '../../model/finding.js';
import { limits } from '../../model/limits.js';
import type { Position, Role } from '../../model/model.js';
import { uniqueNames, writeLiteral, writeName } from '../../model/names.js';
import { writePosition } from '../../model/places.js';
import { counted, listOf } from '../../wording/phrases.js';
import { wrapList } from '../../wording/wrap.js';
import { edgeKey } from '../view.js';
import { graphsIn } from './find.js';
import { statuses, type Attributes, type ForeignGraph } from './foreign.js';
import { GraphTextError } from './tokens.js';

export interface ImportedModel {
  text: string;
  /** What could not be carried over. The model repeats these as comments. */
  notes: string[];
  /** What to call each graph that the text holds: by its name, or else by its number from 1. */
  graphs: string[];
}

const understood = new Set([
  ...Object.values(statuses).flat(),
  'observed',
  'label',
  'dir',
  'arrowhead',
  'arrowtail',
  'pos',
  'bb',
]);

function has(attributes: Attributes, ...flags: string[]): boolean {
  return flags.some((flag) => attributes.has(flag) && !/^(false|no|0)$/i.test(attributes.get(flag) ?? ''));
}

function roleOf(id: string, attributes: Attributes): Role {
  // As DoWhy names them.
  if (/^unobserved confounders?$/i.test(attributes.get('label') ?? id)) return 'latent';
  if (has(attributes, ...statuses.latent) || (attributes.has('observed') && !has(attributes, 'observed')))
    return 'latent';
  if (has(attributes, ...statuses.exposure)) return 'treatment';
  return has(attributes, ...statuses.outcome) ? 'outcome' : 'variable';
}

/** Several graphs may have been given to one variable in turn, and then their numbers tell them apart. */
export function namesOfGraphs(source: string): string[] {
  const names = graphsIn(source).map(({ name }) => name);
  return names.map((name, i) =>
    name !== undefined && names.indexOf(name) === names.lastIndexOf(name) ? name : String(i + 1),
  );
}

/** A model from one graph of a text, by default the first. Throws a `GraphTextError` that says where it is broken. */
export function importGraph(source: string, wanted?: string | number): ImportedModel {
  const graphs = namesOfGraphs(source);
  const index =
    wanted === undefined ? 0 : graphs.includes(String(wanted)) ? graphs.indexOf(String(wanted)) : Number(wanted) - 1;
  if (!(index in graphs))
    throw new UsageError(
      `There is no graph ${String(wanted)}. The text holds ${counted(graphs.length, 'graph')}: ${listOf(graphs)}.`,
    );
  const graph = graphsIn(source)[index].read();
  if (graph.nodes.size === 0)
    throw new GraphTextError('There is no graph here. It should look like: dag { x -> y }', { start: 0, end: 0 });
  if (graphs.length > 1 && wanted === undefined)
    graph.notes.unshift(
      `The text holds ${counted(graphs.length, 'graph')}: ${listOf(graphs)}. This is the first of them. Choose another with --graph, by its name or number.`,
    );
  return { ...modelOf(graph), graphs };
}

function placeOf(attributes: Attributes): Position | undefined {
  const [x, y] = (attributes.get('pos') ?? '').split(',').map(parseFloat);
  return Math.hypot(x, y) < limits.place ? [x, y] : undefined;
}

function modelOf(graph: ForeignGraph): Omit<ImportedModel, 'graphs'> {
  const names = uniqueNames([...graph.nodes.keys()]);
  const nodes = Array.from(graph.nodes, ([id, attributes], i) => ({
    id,
    attributes,
    name: writeName(names[i]),
    role: roleOf(id, attributes),
  }));
  const notes = nodes.flatMap(({ id, name }, i) =>
    id.normalize('NFC') === names[i] ? [] : `${writeLiteral(id)} is renamed ${name}.`,
  );
  notes.unshift(...graph.notes);
  const marked = (keep: (node: (typeof nodes)[number]) => boolean): string[] =>
    nodes.filter(keep).map(({ name }) => name);

  const labelOf = ({ id, attributes }: (typeof nodes)[number]): string | undefined => {
    const label = attributes
      .get('label')
      ?.replace(/\\[nlr]|\s+/g, ' ')
      .replaceAll('*/', '* /')
      .trim();
    return label && label !== id && label !== '\\N' ? label : undefined;
  };
  const declarations = (['variable', 'latent', 'treatment', 'outcome'] as const).flatMap((role) => [
    ...wrapList(
      `${role} `,
      marked((node) => node.role === role && !labelOf(node)),
    ),
    ...nodes.flatMap((node) => {
      const label = node.role === role ? labelOf(node) : undefined;
      // DOT's labels are often a description, so they are the doc comment too.
      return label
        ? `${graph.kind.endsWith('graph') ? `/** ${label} */\n` : ''}${role} ${node.name} (label: ${writeLiteral(label)})`
        : [];
    }),
  ]);
  const edges = edgeLines(graph, new Map(nodes.map(({ id, name }) => [id, name])), notes);

  const [treatments, outcomes] = [marked(({ role }) => role === 'treatment'), marked(({ role }) => role === 'outcome')];
  const adjusted = marked(({ attributes }) => has(attributes, ...statuses.adjusted));
  const selected = marked(({ attributes }) => has(attributes, ...statuses.selected));
  const estimates = (treatments.length > 0 ? outcomes : []).map((outcome, i) => {
    const clauses = adjusted.length > 0 ? ` {\n${wrapList('  adjust ', adjusted).join('\n')}\n}` : '';
    return `estimate effect${outcomes.length > 1 ? i + 1 : ''}: ate of ${treatments.join(', ')} on ${outcome}${clauses}`;
  });
  if (estimates.length === 0 && adjusted.length > 0)
    notes.push(
      `The graph adjusts for ${listOf(adjusted)}, but marks no exposure and outcome. Add an estimate with that adjust clause.`,
    );
  if (selected.length > 0)
    notes.push(`Selection on ${listOf(selected)} is not carried over. Give each estimate a where clause for it.`);
  if (/^(pdag|mag|pag)$/.test(graph.kind))
    notes.push(`This was a ${graph.kind.toUpperCase()}, whose arrows allow for more than a DAG's do. Check each edge.`);
  const unused = new Set(
    [graph.attributes, ...graph.nodes.values(), ...graph.edges.map(({ attributes }) => attributes)]
      .flatMap((own) => [...own.keys()])
      .filter((key) => !understood.has(key)),
  );
  if (graph.attributes.has('label') || graph.edges.some(({ attributes }) => attributes.has('label')))
    unused.add('label');
  if (unused.size > 0) notes.push(`These attributes are not carried over: ${listOf([...unused], 'and', Infinity)}.`);

  const title = graph.title ? [`model ${writeName(uniqueNames([graph.title])[0])}`] : [];
  const sections = [
    notes.map((note) => `// ${note.replace(/\s+/g, ' ')}`),
    title,
    declarations,
    edges,
    ...estimates.map((estimate) => [estimate]),
    nodes.flatMap(({ name, attributes }) => {
      const position = placeOf(attributes);
      return position ? `place ${name} at ${writePosition(position)}` : [];
    }),
  ];
  return {
    text: `${sections
      .filter(({ length }) => length > 0)
      .map((lines) => lines.join('\n'))
      .join('\n\n')}\n`,
    notes,
  };
}

function edgeLines({ edges }: ForeignGraph, names: Map<string, string>, notes: string[]): string[] {
  const effects = new Map<string, Set<string>>();
  const hidden = new Map<string, string>();
  const lost: string[] = [];
  for (const edge of edges) {
    const direction = edge.attributes.get('dir')?.toLowerCase() ?? '';
    const isBare = (end: string): boolean => edge.attributes.get(end) === 'none';
    const ofBoth = isBare('arrowhead') ? (isBare('arrowtail') ? '--' : '<-') : isBare('arrowtail') ? '->' : '<->';
    const mark =
      { both: ofBoth, back: '<-', none: '--', forward: '->' }[direction] ?? (isBare('arrowhead') ? '--' : edge.mark);
    const [from, to] = (mark === '<-' ? [edge.to, edge.from] : [edge.from, edge.to]).map((id) => names.get(id) ?? id);
    if (edge.attributes.get('style') === 'invis') lost.push(`${from} -> ${to} (invisible)`);
    else if (mark === '<->') hidden.set(edgeKey({ from, to, kind: 'hidden' }), `${from} <-> ${to}`);
    else if (mark === '->' || mark === '<-') effects.set(from, (effects.get(from) ?? new Set()).add(to));
    else lost.push(`${from} ${mark} ${to}`);
  }
  if (lost.length > 0)
    notes.push(
      `These edges have no causal direction, and are left out: ${listOf(lost, 'and', Infinity)}. Add each as -> or <->.`,
    );
  return [...[...effects].flatMap(([from, targets]) => wrapList(`${from} -> `, [...targets])), ...hidden.values()];
}
