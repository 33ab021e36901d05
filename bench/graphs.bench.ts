// From a model's text to its graph diagnostics, and twenty minimal adjustment sets.
import { analyse } from '../language/analyse.js';
import { Adjustment } from '../src/graph/adjustment.js';
import { Dag } from '../src/graph/dag.js';
import { Random } from '../src/stats/random.js';
import { median, report } from './report.js';

/** A statement for each variable and each edge, which is the slowest form to parse. */
function modelOf(nodes, { clauses = '', hidden = 0, isBow = false }) {
  const random = new Random(1, 'graph');
  const edges = new Set();
  const pair = () => {
    const to = 1 + random.integer(nodes - 1);
    return [`v${Math.max(0, to - 1 - random.integer(Math.min(to, 60)))}`, `v${to}`];
  };
  const [t, y] = [`v${Math.floor(0.9 * nodes)}`, `v${nodes - 1}`];
  edges.add(`${t} -> ${y}`).add(`${t} ${isBow ? '<->' : '->'} ${y}`);
  while (edges.size < 3 * nodes) edges.add(pair().join(edges.size <= hidden * nodes ? ' <-> ' : ' -> '));
  const declarations = Array.from({ length: nodes }, (_, i) => `variable v${i}`);
  return [...declarations, ...edges, `estimate e: ate of ${t} on ${y} { ${clauses} }`].join('\n');
}

function time(work) {
  const times = Array.from({ length: 31 }, (_, round) => {
    const started = performance.now();
    work(round);
    return performance.now() - started;
  });
  return { first: times[0], median: median(times), slowest: Math.max(...times.slice(1)) };
}

const kinds = { sound: {}, 'open backdoor': { clauses: 'adjust v3' }, 'not identified': { hidden: 0.3, isBow: true } };
const results = {};
for (const nodes of [50, 1000]) {
  for (const [kind, options] of Object.entries(kinds)) {
    const text = modelOf(nodes, options);
    results[`${nodes} nodes, ${kind}`] = time((round) => analyse(`${text} // ${round}`));
  }
}
const { model } = analyse(modelOf(1000, {}));
results['20 minimal sets'] = time(() => {
  const dag = Dag.ofModel(model);
  const sets = new Adjustment(dag, dag.nodes(['v900']), dag.node('v999')).minimalSets(20);
  if (sets.length !== 20) throw new Error(`The graph has only ${sets.length} minimal sets.`);
});
report('Milliseconds', results);
