import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { isError } from '../../src/model/finding.js';
import { probability, sumOf } from '../../src/model/formula.js';
import { assignmentsOf, confoundedGraph, discreteModel } from '../support/discrete-models.js';
import { textOf } from '../support/graphs.js';
import { fixed } from '../support/tables.js';

const using = (graph, name) =>
  textOf(graph).replace(/estimate.*$/s, `estimate e: ate of ${graph.treatment} on ${graph.outcome} { using ${name} }`);

test.for([
  ['dcm', 'byParents'],
  ['bdcm', 'byBackdoors'],
])('wherever %s is accepted, its conditionals multiply to the true effect', ([name, kind]) => {
  let accepted = 0;
  for (let seed = 0; seed < 400; seed++) {
    const graph = confoundedGraph(seed);
    const { treatment, outcome } = graph;
    const { findings, questions } = analyse(using(graph, name));
    if (findings.some(isError)) continue;
    accepted++;
    const mechanisms = questions[0].blueprint[kind];
    const generated = mechanisms.map(({ node }) => node);
    const kept = [...new Set(mechanisms.flatMap(({ causes }) => causes))].filter(
      (own) => ![treatment, ...generated].includes(own),
    );
    const formula = sumOf(
      [...kept, ...generated.slice(0, -1)],
      [...probability(kept), ...mechanisms.flatMap(({ node, causes }) => probability([node], causes))],
    );
    const { evaluate, effect } = discreteModel(graph, seed);
    for (const values of assignmentsOf([treatment, outcome]))
      expect(evaluate(formula, values), using(graph, name)).toBeCloseTo(
        effect({ outcome, treatments: [treatment], given: [] }, values),
        10,
      );
  }
  expect(accepted).toBeGreaterThan(80);
});

test('an unclosable backdoor offers every method that fits, and each offer leaves no error', () => {
  const text = `latent h: category  latent n  variable z, t, m, y, a, b, c
    h -> t, y  z -> t -> m -> n -> y, a, b, c  estimate e: ate of t on y { adjust none }`;
  const { fixes } = analyse(text).findings.find(({ code }) => code === 'open-backdoor');
  const after = fixes.map((fix) => analyse(fixed(text, fix)));
  expect(after.map(({ questions }) => questions[0].identification.strategy)).toEqual([
    'front-door',
    'instrument',
    'model-based',
    'model-based',
  ]);
  expect(after.flatMap(({ findings }) => findings.filter(isError))).toEqual([]);
});
