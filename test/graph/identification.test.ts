import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { isError } from '../../src/model/finding.js';
import { freeIn } from '../../src/model/formula.js';
import { Random } from '../../src/stats/random.js';
import { assignmentsOf, confoundedGraph, discreteModel } from '../support/discrete-models.js';
import { bruteForce, candidatesOf, subsetsOf, textOf } from '../support/graphs.js';
import { fixed } from '../support/tables.js';

const seeds = (count) => Array.from({ length: count }, (_, seed) => seed);
const ask = (graph, question) => analyse(textOf(graph).replace(/estimate .*/, `estimate e: ate of ${question}`));
const plain = (graph, clauses = '') => ask(graph, `${graph.treatment} on ${graph.outcome} { ${clauses} }`);
const descendantsOf = (graph, node) => [
  node,
  ...graph.edges.filter(([from]) => from === node).flatMap(([, to]) => descendantsOf(graph, to)),
];

function expectExact(graph, seed, { formula, identification }) {
  const { evaluate, effect } = discreteModel(graph, seed);
  const free = [...new Set([formula.outcome, ...formula.treatments, ...formula.given, ...freeIn(formula.value)])];
  expect(free.filter((name) => graph.latent.includes(name))).toEqual([]);
  for (const values of assignmentsOf(free).filter((own) => formula.conditions.every((name) => own[name]))) {
    expect(evaluate(formula.value, values), `${textOf(graph)}\n${identification.formula}`).toBeCloseTo(
      effect(formula, values),
      10,
    );
  }
}

test.for([
  ['one treatment', ({ treatment, outcome }) => `${treatment} on ${outcome}`],
  ['joint treatments', ({ treatment, outcome }, other) => `${treatment}, ${other} on ${outcome}`],
  [
    'a fixed covariate',
    ({ treatment, outcome }, _, earlier) => `${treatment} on ${outcome} { where ${earlier[0]} == 1 }`,
  ],
  [
    'a selection',
    ({ treatment, outcome }, _, earlier) =>
      `${treatment} on ${outcome} { where ${earlier.slice(0, 2).join(' + ')} > 0 }`,
  ],
])('with %s, each formula equals the true effect by enumeration', ([name, questionOf]) => {
  const counts = { backdoor: 0, 'front-door': 0, general: 0 };
  for (const seed of seeds(700)) {
    const graph = confoundedGraph(seed);
    const others = candidatesOf(graph);
    const earlier = others.filter((node) => !descendantsOf(graph, graph.treatment).includes(node));
    if (others.length === 0 || (name.startsWith('a ') && earlier.length < (name === 'a selection' ? 2 : 1))) continue;
    const [question] = ask(graph, questionOf(graph, others[seed % others.length], earlier)).questions;
    if (!question.identification.identified) continue;
    counts[question.identification.strategy]++;
    expectExact(graph, seed, question);
  }
  expect(counts.backdoor).toBeGreaterThan(20);
  expect(counts.general).toBeGreaterThan(10);
});

/** Shpitser and Pearl (2006): an effect is identified unless two nested sets of nodes form a hedge. */
function hasHedge({ nodes, edges, bidirected, treatment, outcome }) {
  const reach = (start, links, within) => {
    const reached = new Set(start);
    for (const node of reached) for (const [a, b] of links) if (b === node && within.includes(a)) reached.add(a);
    return [...reached];
  };
  const joins = [...bidirected, ...bidirected.map(([a, b]) => [b, a])];
  const districts = subsetsOf(nodes).filter(
    (set) => set.length > 0 && reach([set[0]], joins, set).length === set.length,
  );
  const causes = reach(
    [outcome],
    edges,
    nodes.filter((node) => node !== treatment),
  );
  return districts.some(
    (inner) =>
      inner.every((node) => causes.includes(node)) &&
      districts.some(
        (outer) =>
          outer.includes(treatment) &&
          inner.every((node) => outer.includes(node)) &&
          reach(inner, edges, outer).length === outer.length,
      ),
  );
}

test('an effect is identified exactly when there is no hedge, and measuring what is named identifies the rest', () => {
  for (const seed of seeds(600)) {
    const graph = { ...confoundedGraph(seed), latent: [] };
    expect(plain(graph).questions[0].identification.identified, textOf(graph)).toBe(!hasHedge(graph));

    const hidden = graph.bidirected.map((_, i) => `u${i}`);
    const edges = [...graph.edges, ...graph.bidirected.flatMap((ends, i) => ends.map((end) => [hidden[i], end]))];
    const named = { ...graph, nodes: [...hidden, ...graph.nodes], edges, bidirected: [], latent: hidden };
    const advice = /Measuring (.*) would/.exec(
      plain(named)
        .findings.map(({ message }) => message)
        .join(),
    )?.[1];
    expect(advice !== undefined).toBe(hasHedge(graph));
    if (advice)
      expect(
        plain({ ...named, latent: hidden.filter((name) => !advice.includes(name)) }).questions[0].identification
          .identified,
      ).toBe(true);
  }
});

const separated = (graph, cut, from, to, given) =>
  bruteForce({
    ...graph,
    edges: graph.edges.filter(([source]) => !cut.includes(source)),
    treatment: from,
    outcome: to,
  }).separated(given);
const disjointSets = (graph) => {
  const caused = descendantsOf(graph, graph.treatment);
  return subsetsOf(candidatesOf(graph))
    .slice(1)
    .flatMap((own) =>
      subsetsOf(candidatesOf(graph).filter((node) => !own.includes(node) && !caused.includes(node))).map((given) => [
        own,
        given,
      ]),
    );
};

test('a front door is accepted exactly when it meets Definition 4, and is found when there is one', () => {
  let accepted = 0;
  for (const seed of seeds(400)) {
    const graph = confoundedGraph(seed, 4 + (seed % 2));
    const { treatment, outcome } = graph;
    if (!descendantsOf(graph, treatment).includes(outcome)) continue;
    const verdicts = disjointSets(graph).map(([mediators, given]) => {
      const holds =
        !descendantsOf({ edges: graph.edges.filter(([from]) => !mediators.includes(from)) }, treatment).includes(
          outcome,
        ) &&
        mediators.every(
          (node) =>
            separated(graph, [treatment], treatment, node, given) &&
            separated(graph, mediators, node, outcome, [treatment, ...given]),
        );
      const { findings, questions } = plain(graph, `through ${mediators} adjust ${given.join() || 'none'}`);
      expect(
        findings.some(({ code }) => code === 'invalid-front-door'),
        `${textOf(graph)} ${mediators} | ${given}`,
      ).toBe(!holds);
      if (holds) expectExact(graph, ++accepted, questions[0]);
      return holds;
    });
    const { strategy } = plain(graph).questions[0].identification;
    if (strategy !== 'backdoor') expect(strategy === 'front-door', textOf(graph)).toBe(verdicts.includes(true));
  }
  expect(accepted).toBeGreaterThan(100);
});

test('an instrument is accepted exactly when it is relevant and excluded, and is found when there is one', () => {
  let found = 0;
  for (const seed of seeds(400)) {
    const graph = confoundedGraph(seed, 5);
    const { treatment, outcome } = graph;
    const verdicts = disjointSets(graph)
      .filter(([own]) => own.length === 1)
      .map(([[z], given]) => {
        const holds =
          !descendantsOf(graph, treatment).includes(z) &&
          !separated(graph, [], z, treatment, given) &&
          separated(graph, [treatment], z, outcome, given);
        const { findings } = plain(graph, `instrument ${z} adjust ${given.join() || 'none'}`);
        expect(
          findings.some(({ code }) => code === 'invalid-instrument'),
          `${textOf(graph)} ${z} | ${given}`,
        ).toBe(!holds);
        return holds;
      });
    const { strategy, identified } = plain(graph).questions[0].identification;
    if (!identified) expect(strategy, textOf(graph)).toBe(verdicts.includes(true) ? 'instrument' : 'none');
    found += Number(strategy === 'instrument');
  }
  expect(found).toBeGreaterThan(10);
});

test('the first fix of a wrong strategy leaves no error', () => {
  let repaired = 0;
  for (const seed of seeds(500)) {
    const graph = confoundedGraph(seed);
    const others = candidatesOf(graph);
    const member = others[new Random(seed).integer(others.length)] ?? graph.outcome;
    const { findings, model } = plain(graph, `${['through', 'instrument', 'adjust'][seed % 3]} ${member}`);
    const fix = findings.find(isError)?.fixes?.[0];
    if (fix)
      expect(analyse(fixed(model.text, fix)).findings.filter(isError), `${++repaired}: ${model.text}`).toEqual([]);
  }
  expect(repaired).toBeGreaterThan(100);
});

test.for([
  [
    'the napkin',
    'w -> z -> t -> y  w <-> t, y',
    't',
    '[Σ_{w} P(y | w, z, t) P(t | w, z) P(w)] / [Σ_{w} P(t | w, z) P(w)], at any value of z',
  ],
  ['the front door', 't -> z -> y  t <-> y', 't', 'Σ_{z} P(z | t) Σ_{t′} P(y | t′, z) P(t′)'],
  ['the g-formula', 't -> w -> z -> y  t, w -> y', 't, z', 'Σ_{w} P(y | t, w, z) P(w | t)'],
  ['no effect', 't <-> y', 't', 'P(y)'],
])('the formula of %s is that of the textbooks', ([, edges, treatments, formula]) => {
  const { questions } = analyse(`variable w, z, t, y  ${edges}  estimate e: ate of ${treatments} on y`);
  expect(questions[0].identification.formula).toBe(`P(y | do(${treatments})) = ${formula}`);
});
