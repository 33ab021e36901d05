// Graphs as R code, GML and dagitty's first format hold them.
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { importGraph } from '../../src/graph/formats/import.js';
import { writeDagitty, writeDot } from '../../src/graph/formats/write.js';
import { graphViewOf } from '../../src/graph/view.js';

function read(source, graph) {
  const { text, notes } = importGraph(source, graph);
  const analysis = analyse(text);
  const { nodes, edges, estimates } = graphViewOf(analysis);
  const where = (field) =>
    Object.fromEntries(
      nodes.flatMap((node) => (node[field] && node[field] !== 'variable' ? [[node.name, node[field]]] : [])),
    );
  return {
    edges: edges.map(({ from, to, kind }) => (kind === 'cause' ? `${from}>${to}` : [from, to].sort().join('~'))).sort(),
    roles: where('role'),
    places: where('position'),
    labels: where('label'),
    adjust: analysis.model.estimates.at(0)?.adjust && estimates[0].adjust,
    codes: analysis.findings.map(({ code }) => code),
    notes,
  };
}

test('dagify, with roles, labels and coordinates that were named earlier', () => {
  const code = `
    spots <- list(x = c(smoke = 1, "lung.ca" = 2, gene = 1.5), y = c(smoke = 0, lung.ca = 0, gene = -1L))
    # g <- dagify(a ~ b)
    study <- ggdag::dagify(lung.ca ~ smoke + gene, # the outcome, (really
      smoke ~ gene, \`air quality\` ~~ lung.ca,
      exposure = "smoke", outcome = 'lung.ca', latent = c("gene"),
      labels = c(smoke = "Smoking, daily"), coords = spots)`;
  expect(read(code)).toMatchObject({
    edges: ['air quality~lung.ca', 'gene>lung.ca', 'gene>smoke', 'smoke>lung.ca'],
    roles: { smoke: 'treatment', 'lung.ca': 'outcome', gene: 'latent' },
    labels: { smoke: 'Smoking, daily' },
    places: { smoke: [1, 0], 'lung.ca': [2, 0], gene: [1.5, 1] },
    notes: [],
  });
});

test('what R sets after the graph replaces what the graph said, and only in that graph', () => {
  const code = `
    g <- dagitty("dag { A [exposure] A -> T -> Y  U -> T  U -> Y }")
    h = dagitty('T -> Y; U -> Y')
    latents(g) <- "U"
    dagitty::exposures( g ) <- c("T"); outcomes(g) = "Y"
    adjustedNodes(g) <- list("A")
    h <- setVariableStatus(h, "outcome", "U")
    coordinates(g) <- list(x = c(T = 0, Y = 2), y = c(T = 1, Y = -1))`;
  expect(read(code, 'g')).toMatchObject({ adjust: ['A'], places: { T: [0, 1], Y: [2, -1] }, notes: [] });
  expect(read(code, 'g').roles).toEqual({ U: 'latent', T: 'treatment', Y: 'outcome' });
  expect(read(code, 'g').codes).toContain('open-backdoor');
  expect([read(code, 2).roles, read(code, 2).edges]).toEqual([{ U: 'outcome' }, ['T>Y', 'U>Y']]);
});

test.each([
  ['latents(g) <- setdiff(names(g), seen)', 'latents(g) is not carried over'],
  ['latents(g) <- c("U", more)', 'latents(g) is not carried over'],
  ['copy <- g\nlatents(copy) <- "U"', 'copy is not known to be this graph'],
])('%s is not lost in silence', (later, note) => {
  expect(read(`g <- dagitty("dag { U -> T }")\n${later}`).notes.join()).toContain(note);
});

test.each([
  ['dagify(y ~ u + v) |> setVariableStatus("latent", "u")', { roles: { u: 'latent' }, notes: [] }],
  ['l <- "u"\nl <- c(l, "v")\ndagify(y ~ u + v, latent = l)', { roles: { u: 'latent', v: 'latent' }, notes: [] }],
  [
    'dagify(y ~ x + u, exposure = "x", outcome = "y") %>% tidy_dagitty() %>% adjust_for("u")',
    { adjust: ['u'], notes: [] },
  ],
  [
    'l <- "u"; l[2] <- "v"\ndagify(y ~ u + v, latent = l)',
    { notes: [expect.stringContaining('latent is not carried over')] },
  ],
  ['g <- dagify(y ~ u)\n"u" -> latents(g)', { notes: [expect.stringContaining('latents is not carried over')] }],
  ['g <- dagify(y ~ u)\nh <- setVariableStatus(g, "latent", "u")', { notes: [expect.stringContaining('This is h')] }],
  ['digraph { U [label="Unobserved Confounders"]; U -> y }', { roles: { U: 'latent' } }],
  ['dagify(y ~ x) |> update_dag(x ~ w)', { notes: [expect.stringContaining('update_dag is not carried over')] }],
  ['digraph { y -> c [dir=both, arrowhead=none] }', { edges: ['c>y'] }],
])('%j is carried over, or named', (source, expected) => {
  expect(read(source)).toMatchObject(expected);
});

test('an export marks what is selected on, and over time the whole history', () => {
  const exported = (text) => writeDagitty(graphViewOf(analyse(text)));
  expect(exported('variable t, y, s\nt -> y\ns -> t\nestimate e: ate of t on y { where s == 1 }')).toContain(
    's [selected]',
  );
  const overTime = exported(
    'variable t, y\ny[-1] -> t, y\nt -> y\nestimate e: trajectory of t on y { plan on_: t = 1 }',
  );
  expect(read(overTime)).toMatchObject({ adjust: expect.arrayContaining(['y[-1]', 't[-1]']) });
  expect(read(overTime).codes).not.toContain('open-backdoor');
});

test('quotes that an R string escapes', () => {
  expect(read(String.raw`dagitty("dag {\n\"a b\" [pos=\"1,2\"]\n\"a b\" -> c }")`)).toMatchObject({
    edges: ['a b>c'],
    places: { 'a b': [1, 2] },
  });
});

test('a graph in a string of its own counts beside those in calls', () => {
  const code = 'text <- "dag { a -> b }"\ng <- dagitty(text)\nh <- dagitty("dag { c -> d }")';
  expect(read(code)).toMatchObject({ edges: ['a>b'], notes: [expect.stringContaining('2 graphs: text and h')] });
});

test('several graphs are named, and a fault in one does not stop another', () => {
  const code = 'digraph one { a -> b }\ndigraph { c -> }\ndigraph three { e -> f }';
  expect(read(code)).toMatchObject({ edges: ['a>b'], notes: [expect.stringContaining('3 graphs: one, 2 and three')] });
  expect(read(code, 'three')).toMatchObject({ edges: ['e>f'], notes: [] });
  expect(() => read(code, 2)).toThrow('Expected a name');
  expect(() => read(code, 4)).toThrow('There is no graph 4');
});

test("dagitty's first format", () => {
  expect(
    read(
      'E E @-1.5,2\r\nO O @1,2\r\nsocial%20class U @0,1\r\nage A\r\n\r\nE O @0.1,3\r\nsocial%20class age\r\nage E O\r\n',
    ),
  ).toMatchObject({
    edges: ['E>O', 'age>E', 'age>O', 'social class>age'],
    roles: { E: 'treatment', O: 'outcome', 'social class': 'latent' },
    places: { E: [-1.5, 2], O: [1, 2], 'social class': [0, 1] },
    adjust: ['age'],
  });
});

test('GML, whose numbered nodes go by their labels', () => {
  const gml = `Creator "a tool"\ngraph [\n directed 1\n node [ id 0 label "caf&#233; &amp; tea" graphics [ x 10.5 y -3 ] ]
    node [ id 1 label "sleep" ] node [ id "U" label "Stress" observed "no" ]
    edge [ source 0 target 1 ] edge [ source "U" target 1 weight 2.5 ] ]`;
  expect(read(gml)).toMatchObject({
    edges: ['U>sleep', 'café & tea>sleep'],
    roles: { U: 'latent' },
    labels: { U: 'Stress' },
    places: { 'café & tea': [10.5, -3] },
  });
  expect(read(gml.replace('directed 1', 'directed 0'))).toMatchObject({
    edges: [],
    notes: expect.arrayContaining([expect.stringContaining('no causal direction')]),
  });
});

test.each([
  ['diagraph { a -> b; }', "Did you mean 'digraph'?"],
  ['dagitty(paste("dag { x -> y;", conf, "-> x }"))', "ends before the graph's closing"],
  ['dagify(y ~ x * z)', 'Expected a formula'],
  ['dagify(y ~ x', 'never closed'],
  ['graph [ node [ id 1 ] edge [ source 1 target 2 ] ]', 'the id of no node'],
  ['graph [ node [ id 1 ]', "closing ']'"],
  ['a%zz E\n\n', 'a % is not followed'],
])('%j is refused with its cause', (source, message) => {
  expect(() => importGraph(source)).toThrow(message);
});

test.each([writeDagitty, writeDot])('places survive export and import: %o', (write) => {
  const view = graphViewOf(analyse('variable a, b, c\na -> b -> c\nplace a at -0.25, 3\nplace b at 1e-7, 0'));
  expect(read(write(view)).places).toEqual({ a: [-0.25, 3], b: [1e-7, 0] });
});
