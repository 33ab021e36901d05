import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { Dag } from '../../src/graph/dag.js';
import { dSeparated } from '../../src/graph/separation.js';
import { isError } from '../../src/model/finding.js';
import { Cholesky } from '../../src/stats/cholesky.js';
import { Matrix } from '../../src/stats/matrix.js';
import { Random } from '../../src/stats/random.js';
import { bruteForce, candidatesOf, canonical, graphs, subsetsOf, textOf } from '../support/graphs.js';
import { fixed } from '../support/tables.js';

const errorsOf = (text) => analyse(text).findings.filter(isError);
const withASet = graphs().chain((graph) => fc.tuple(fc.constant(graph), fc.subarray(candidatesOf(graph))));

test('d-separation agrees with a listing of all paths', () => {
  fc.assert(
    fc.property(withASet, ([graph, given]) => {
      const { model } = analyse(textOf(graph));
      const dag = Dag.of(
        graph.nodes.map((name) => ({ name, latent: false })),
        model.edges,
      );
      const separated = dSeparated(dag, dag.nodes([graph.treatment]), dag.nodes([graph.outcome]), dag.nodes(given));
      expect(separated).toBe(bruteForce(graph).separated(given));
    }),
    { numRuns: 400 },
  );
});

test('a set has an error exactly when it fails the adjustment criterion, and every fix repairs it', () => {
  fc.assert(
    fc.property(withASet, ([graph, set]) => {
      const text = textOf(graph, set);
      const errors = errorsOf(text);
      const { valid } = bruteForce(graph);
      expect(errors.length === 0).toBe(valid(set));
      if (!subsetsOf(candidatesOf(graph)).some(valid)) return;
      for (const { fixes } of errors) {
        expect(fixes.length).toBeGreaterThan(0);
        for (const fix of fixes) expect(errorsOf(fixed(text, fix))).toEqual([]);
      }
    }),
    { numRuns: 500 },
  );
});

test('the minimal sets are all the valid sets with no valid subset, and the default is valid', () => {
  fc.assert(
    fc.property(graphs({ most: 8 }), (graph) => {
      const { valid } = bruteForce(graph);
      const all = subsetsOf(candidatesOf(graph)).filter(valid);
      const minimal = all.filter(
        (set) => !all.some((other) => other.length < set.length && other.every((name) => set.includes(name))),
      );
      const { identification, valid: isValid } = analyse(textOf(graph)).questions[0];
      expect(canonical(identification.minimalSets)).toEqual(canonical(minimal));
      expect(isValid && identification.strategy === 'backdoor').toBe(all.length > 0);
      if (all.length > 0) expect(valid(identification.adjust)).toBe(true);
    }),
    { numRuns: 300 },
  );
});

test('in a linear model, no valid set gives a smaller variance than the default', () => {
  fc.assert(
    fc.property(graphs({ hidden: false }), fc.nat(), (graph, seed) => {
      const random = new Random(seed);
      const size = graph.nodes.length;
      // Each variable as a combination of the independent noises.
      const loadings = {};
      graph.nodes.forEach((name, i) => {
        loadings[name] = Float64Array.from({ length: size }, (_, j) => Number(i === j));
        for (const [from] of graph.edges.filter(([, to]) => to === name)) {
          const slope = 0.4 + random.uniform();
          loadings[name] = loadings[name].map((value, j) => value + slope * loadings[from][j]);
        }
      });
      const residualVariance = (target, given) => {
        const x = new Matrix(size, given.length);
        given.forEach((name, j) => x.setColumn(j, loadings[name]));
        const fitted = x.times(
          new Cholesky(x.gram(new Float64Array(size).fill(1))).solve(x.transposeTimes(loadings[target])),
        );
        return loadings[target].reduce((sum, value, j) => sum + (value - fitted[j]) ** 2, 0);
      };
      const variance = (set) =>
        residualVariance(graph.outcome, [graph.treatment, ...set]) / residualVariance(graph.treatment, set);
      const all = subsetsOf(candidatesOf(graph)).filter(bruteForce(graph).valid);
      // The theorem is about effects that have a causal path.
      fc.pre(analyse(textOf(graph)).findings.length === 0);
      const { adjust } = analyse(textOf(graph)).questions[0].identification;
      expect(variance(adjust)).toBeLessThanOrEqual(Math.min(...all.map(variance)) * (1 + 1e-9));
    }),
    { numRuns: 200 },
  );
});

test('with a hidden cause, the default takes a proxy of the outcome and leaves out an instrument', () => {
  const text = 'variable t, y, z, w, p latent u  z -> t -> y  u -> y, w  p -> w  estimate e: ate of t on y';
  expect(analyse(text).questions[0].identification.adjust).toEqual(['w', 'p']);
});

test('a graph with 2^30 minimal sets lists twenty', () => {
  const lines = Array.from({ length: 30 }, (_, i) => `variable a${i}, b${i}  a${i} -> t, b${i}  b${i} -> y`);
  const { minimalSets } = analyse(`variable t, y  t -> y ${lines.join('\n')} estimate e: ate of t on y`).questions[0]
    .identification;
  expect(new Set(canonical(minimalSets)).size).toBe(20);
  expect(minimalSets.every((set) => set.length === 30)).toBe(true);
});
