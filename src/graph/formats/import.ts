import type { Role } from '../../model/model.js';
import { uniqueNames, writeLiteral, writeName } from '../../model/names.js';
import { listOf } from '../../wording/phrases.js';
import { wrapList } from '../../wording/wrap.js';
import { edgeKey } from '../view.js';
import { readGraph, type Attributes, type ForeignGraph } from './read.js';

export interface ImportedModel {
  text: string;
  /** What could not be carried over. The model repeats these as comments. */
  notes: string[];
}

const understood = new Set([
  'exposure',
  'source',
  'treatment',
  'e',
  'outcome',
  'target',
  'o',
  'latent',
  'unobserved',
  'u',
  'l',
  'observed',
  'adjusted',
  'a',
  'selected',
  's',
  'label',
  'dir',
]);

function has(attributes: Attributes, ...flags: string[]): boolean {
  return flags.some((flag) => attributes.has(flag) && !/^(false|no|0)$/i.test(attributes.get(flag) ?? ''));
}

function roleOf(attributes: Attributes): Role {
  if (has(attributes, 'latent', 'unobserved', 'u', 'l') || (attributes.has('observed') && !has(attributes, 'observed')))
    return 'latent';
  if (has(attributes, 'exposure', 'source', 'treatment', 'e')) return 'treatment';
  return has(attributes, 'outcome', 'target', 'o') ? 'outcome' : 'variable';
}

/** A model from dagitty or DOT text. Throws a `GraphTextError` that says where it is broken. */
export function importGraph(source: string): ImportedModel {
  const graph = readGraph(source);
  const names = uniqueNames([...graph.nodes.keys()]);
  const nodes = Array.from(graph.nodes, ([id, attributes], i) => ({
    id,
    attributes,
    name: writeName(names[i]),
    role: roleOf(attributes),
  }));
  const notes = nodes.flatMap(({ id, name }, i) =>
    id.normalize('NFC') === names[i] ? [] : `${writeLiteral(id)} is renamed ${name}.`,
  );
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
    ...nodes.flatMap((node) =>
      node.role === role && labelOf(node) ? `/** ${labelOf(node) ?? ''} */\n${role} ${node.name}` : [],
    ),
  ]);
  const edges = edgeLines(graph, new Map(nodes.map(({ id, name }) => [id, name])), notes);

  const [treatments, outcomes] = [marked(({ role }) => role === 'treatment'), marked(({ role }) => role === 'outcome')];
  const adjusted = marked(({ attributes }) => has(attributes, 'adjusted', 'a'));
  const selected = marked(({ attributes }) => has(attributes, 'selected', 's'));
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
    const mark =
      { both: '<->', back: '<-', none: '--', forward: '->' }[edge.attributes.get('dir')?.toLowerCase() ?? ''] ??
      edge.mark;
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
