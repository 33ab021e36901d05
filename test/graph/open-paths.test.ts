import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { describeBlocked, edgeMarksOf } from '../../src/figures/graph.js';
import { graphViewOf } from '../../src/graph/view.js';
import { candidatesOf, graphs, textOf } from '../support/graphs.js';

/** By the definition of d-separation, for a path as it is written in a message. */
function isOpen({ edges }, written, given) {
  const words = written.split(' ');
  const below = (node) => [node, ...edges.flatMap(([from, to]) => (from === node ? below(to) : []))];
  return words.every((word, i) => {
    if (i % 2 === 1 || i === 0 || i === words.length - 1) return true;
    const isCollider = words[i - 1].endsWith('>') && words[i + 1].startsWith('<');
    return isCollider ? below(word).some((node) => given.includes(node)) : !given.includes(word);
  });
}
const write = ({ nodes, arrows }) => nodes.map((node, i) => (i > 0 ? `${arrows[i - 1]} ${node}` : node)).join(' ');
const pathsIn = (sentence) => sentence.match(/v\d( (<->|<-|->) v\d)+/g) ?? [];

test('a path that is called open is open under the set as written, and a blocked one opens without its blockers', () => {
  const seen = { open: 0, blocked: 0 };
  const withSets = graphs()
    .filter(({ edges }) => edges.length > 3)
    .chain((graph) => fc.tuple(fc.constant(graph), fc.option(fc.subarray(candidatesOf(graph)), { nil: undefined })));
  fc.assert(
    fc.property(withSets, ([graph, adjust]) => {
      const { findings, questions } = analyse(textOf(graph, adjust));
      const [{ openPaths, blockedPaths, identification }] = questions;
      const sentences = findings.flatMap(({ message }) => message.split('. '));
      const called = sentences.filter((own) => /(is|are|stays) open|opens the/.test(own)).flatMap(pathsIn);
      for (const path of [...called, ...openPaths.map(write)])
        expect(isOpen(graph, path, identification.adjust), path).toBe(true);
      for (const path of blockedPaths) {
        const rest = adjust.filter((name) => !path.blockers.includes(name));
        expect([adjust, rest].map((given) => isOpen(graph, write(path), given))).toEqual([false, true]);
      }
      seen.open += called.length;
      seen.blocked += blockedPaths.length;
    }),
    { numRuns: 700, seed: 1 },
  );
  expect(Math.min(seen.open, seen.blocked)).toBeGreaterThan(5);
});

test('the message and the drawing say that a path opens once the mediator is taken out', () => {
  const analysis = analyse('variable c, m, t, y  c -> t, m  t -> m, y  m -> y  estimate e: ate of t on y { adjust m }');
  expect(analysis.findings).toMatchObject([
    {
      code: 'bad-control',
      message: expect.stringContaining('t <- c -> m -> y is blocked by m, and opens once m is taken out'),
    },
  ]);
  const view = graphViewOf(analysis);
  expect(edgeMarksOf(view, view.estimates[0])).toEqual(['blocked', 'blocked', 'causal', 'causal', 'blocked']);
  expect(describeBlocked(view.estimates[0])).toBe('Opens once m is taken out');
});

test('over time, a variable that where holds fixed blocks its paths', () => {
  const text =
    'variable sex, t, y, other  sex -> t, y  t -> y  other[-1] -> other  estimate e: ate of t on y { where sex == 1 }';
  expect(analyse(text).findings).toEqual([]);
});
