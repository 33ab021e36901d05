import fc from 'fast-check';

/** Random acyclic graphs over v0, v1, …, with latent nodes and hidden causes. */
export function graphs({ most = 7, hidden = true } = {}) {
  return fc.integer({ min: 2, max: most }).chain((size) => {
    const nodes = Array.from({ length: size }, (_, i) => `v${i}`);
    const pairs = nodes.flatMap((from, i) => nodes.slice(i + 1).map((to) => [from, to]));
    return fc
      .record({
        edges: fc.subarray(pairs),
        bidirected: fc.subarray(pairs, { maxLength: hidden ? Math.min(2, pairs.length) : 0 }),
        latent: fc.subarray(nodes, { maxLength: hidden ? 2 : 0 }),
        ends: fc.shuffledSubarray(nodes, { minLength: 2, maxLength: 2 }),
        forward: fc.integer({ min: 0, max: 9 }),
      })
      .map(({ edges, bidirected, latent, ends, forward }) => {
        const [treatment, outcome] = forward > 0 ? ends.toSorted() : ends;
        return { nodes, edges, bidirected, latent: latent.filter((name) => !ends.includes(name)), treatment, outcome };
      });
  });
}

export function textOf(graph, adjust = undefined) {
  const quoted = (name) => `\`${name}\``;
  const clause = adjust ? `{ adjust ${adjust.map(quoted).join(', ') || 'none'} }` : '';
  return [
    ...graph.nodes.map((name) => `${graph.latent.includes(name) ? 'latent' : 'variable'} ${quoted(name)}`),
    ...graph.edges.map((edge) => edge.map(quoted).join(' -> ')),
    ...graph.bidirected.map((edge) => edge.map(quoted).join(' <-> ')),
    `estimate e: ate of ${quoted(graph.treatment)} on ${quoted(graph.outcome)} ${clause}`,
  ].join('\n');
}

export function subsetsOf(items) {
  return items.reduce((subsets, item) => [...subsets, ...subsets.map((subset) => [...subset, item])], [[]]);
}

export const canonical = (sets) => sets.map((set) => set.toSorted().join()).sort();

export const candidatesOf = ({ nodes, latent, treatment, outcome }) =>
  nodes.filter((name) => ![...latent, treatment, outcome].includes(name));

/** The textbook definitions, by listing every path. */
export function bruteForce(graph) {
  const edges = [...graph.edges, ...graph.bidirected.flatMap((ends, i) => ends.map((end) => [`u${i}`, end]))];
  const points = (from, to) => edges.some(([a, b]) => a === from && b === to);
  const descendants = (node) => [node, ...edges.filter(([from]) => from === node).flatMap(([, to]) => descendants(to))];
  const extend = (path, end) => {
    const last = path.at(-1);
    if (last === end) return [path];
    const neighbours = edges.flatMap(([a, b]) => (a === last ? [b] : b === last ? [a] : []));
    return neighbours.filter((next) => !path.includes(next)).flatMap((next) => extend([...path, next], end));
  };
  const isOpen = (path, given) =>
    path.slice(1, -1).every((node, i) => {
      const isCollider = points(path[i], node) && points(path[i + 2], node);
      return isCollider ? descendants(node).some((below) => given.includes(below)) : !given.includes(node);
    });
  const paths = extend([graph.treatment], graph.outcome);
  const isCausal = (path) => path.slice(1).every((node, i) => points(path[i], node));
  const forbidden = paths.filter(isCausal).flatMap((path) => path.slice(1).flatMap(descendants));
  return {
    separated: (given) => !paths.some((path) => isOpen(path, given)),
    valid: (set) =>
      !set.some((node) => forbidden.includes(node)) && !paths.some((path) => !isCausal(path) && isOpen(path, set)),
  };
}
