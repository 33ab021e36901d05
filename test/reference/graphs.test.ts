import { expect, test } from 'vitest';
import { check } from '../../src/index.js';
import { hasErrors } from '../../src/model/diagnostic.js';
import { canonical, textOf } from '../support/graphs.js';
import { readShared } from './shared.js';

const graphs = readShared('reference/graphs.jsonl')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line));
const checked = async (graph, adjust) => (await check('graph.scm', { text: textOf(graph, adjust) })).files[0];

test('all the graphs are there', () => expect(graphs).toHaveLength(211));

test.for(graphs)('$name agrees with dagitty', async (graph) => {
  const { minimalSets, adjust } = (await checked(graph)).estimates[0];
  expect(minimalSets).toHaveLength(Math.min(20, graph.minimalSets.length));
  expect(canonical(graph.minimalSets)).toEqual(expect.arrayContaining(canonical(minimalSets)));
  if (minimalSets.length > 0) expect(hasErrors((await checked(graph, adjust)).diagnostics)).toBe(false);
  for (const set of graph.sets)
    expect(!hasErrors((await checked(graph, set.adjust)).diagnostics), set.adjust.join()).toBe(set.valid);
});
