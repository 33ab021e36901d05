import { Random } from '../../src/stats/random.js';

/** A graph with binary variables and random positive tables, and its distributions by enumeration. */
export function discreteModel(graph, seed) {
  const hidden = graph.bidirected.map((_, i) => `u${i}`);
  const names = [...hidden, ...graph.nodes];
  const edges = [...graph.edges, ...graph.bidirected.flatMap((ends, i) => ends.map((end) => [hidden[i], end]))];
  const random = new Random(seed, 'tables');
  const mechanisms = names.map((name) => {
    const parents = edges.filter(([, to]) => to === name).map(([from]) => from);
    return { name, parents, table: Array.from({ length: 2 ** parents.length }, () => 0.1 + 0.8 * random.uniform()) };
  });
  const worlds = assignmentsOf(names);
  const chance = (world, intervened) =>
    mechanisms.reduce((product, { name, parents, table }) => {
      const p = table[parents.reduce((index, parent) => 2 * index + world[parent], 0)];
      return intervened.includes(name) ? product : product * (world[name] ? p : 1 - p);
    }, 1);
  const cache = new Map();
  /** The probability that these variables have these values. A name such as `a + b > 0` is that condition. */
  const mass = (variables, values, intervened = []) => {
    const key = JSON.stringify([variables, intervened]);
    if (!cache.has(key)) {
      const margin = new Map();
      for (const world of worlds) {
        const cell = variables
          .map((name) => world[name] ?? Number(name.match(/v\d/g).some((part) => world[part])))
          .join();
        margin.set(cell, (margin.get(cell) ?? 0) + chance(world, intervened));
      }
      cache.set(key, margin);
    }
    return cache.get(key).get(variables.map((name) => values[name]).join()) ?? 0;
  };

  const evaluate = (formula, values) =>
    formula.reduce((product, piece) => {
      if (product === 0) return 0;
      if (piece.kind === 'probability')
        return product * (mass([...piece.of, ...piece.given], values) / mass(piece.given, values) || 0);
      if (piece.kind === 'ratio') return product * (evaluate(piece.top, values) / evaluate(piece.bottom, values) || 0);
      return (
        product *
        assignmentsOf(piece.over).reduce((sum, bound) => sum + evaluate(piece.body, { ...values, ...bound }), 0)
      );
    }, 1);
  const effect = ({ outcome, treatments, given }, values) =>
    mass([outcome, ...treatments, ...given], values, treatments) / mass([...treatments, ...given], values, treatments);
  const draw = (source) => {
    const world = {};
    for (const { name, parents, table } of mechanisms)
      world[name] = source.bernoulli(table[parents.reduce((index, parent) => 2 * index + world[parent], 0)]);
    return world;
  };
  return { evaluate, effect, draw };
}

export function assignmentsOf(names) {
  return names.reduce(
    (all, name) => all.flatMap((values) => [0, 1].map((value) => ({ ...values, [name]: value }))),
    [{}],
  );
}

/** Denser in hidden causes than `graphs`, so that every strategy comes up. */
export function confoundedGraph(seed, size = 4 + (seed % 3)) {
  const random = new Random(seed, 'graph');
  const nodes = Array.from({ length: size }, (_, i) => `v${i}`);
  const pairs = nodes.flatMap((from, i) => nodes.slice(i + 1).map((to, gap) => [from, to, gap]));
  const some = (chance) => pairs.filter(([, , gap]) => random.uniform() < chance(gap)).map((pair) => pair.slice(0, 2));
  const [treatment, outcome] = [nodes[random.integer(size - 2)], nodes.at(-1)];
  const latent = nodes.filter((name) => name !== treatment && name !== outcome && random.uniform() < 0.08);
  return {
    nodes,
    edges: some((gap) => (gap ? 0.25 : 0.8)),
    bidirected: some((gap) => (gap ? 0.35 : 0.08)).slice(0, 4),
    latent,
    treatment,
    outcome,
  };
}
