import fc from 'fast-check';
import { DOMParser } from 'linkedom';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { format } from '../../language/editor/format.js';
import { edgeKey } from '../../src/graph/view.js';
import { graph, importModel } from '../../src/index.js';
import { graphs, textOf } from '../support/graphs.js';

const summaryOf = (text) => {
  const { model, questions } = analyse(text);
  return {
    latent: [...model.variables.values()]
      .filter(({ role }) => role === 'latent')
      .map(({ name }) => name)
      .sort(),
    names: [...model.variables.keys()].sort(),
    edges: model.edges.map(edgeKey).sort(),
    questions: questions.map(({ estimate, identification }) => [
      estimate.treatments[0].value,
      estimate.outcome.value,
      identification.adjust.toSorted(),
    ]),
  };
};
const imported = (text) => importModel('pasted', { text });
const awkward = ['age group', 'a"b\\', 'ö-1', 'node', 'of', '<b>&$_{', '2nd'];

test.for(['dagitty', 'dot'])('a round trip through %s keeps the graph, its roles and its names', async (form) => {
  await fc.assert(
    fc.asyncProperty(graphs(), async (drawn) => {
      const text = textOf(drawn).replace(/v(\d)/g, (_, i) => awkward[i]);
      const back = await imported(await graph('m.scm', { text, format: form }));
      const [before, after] = [text, back.text].map(summaryOf);
      expect({ ...after, questions: after.questions.map((own) => own.slice(0, 2)) }).toEqual({
        ...before,
        questions: before.questions.map((own) => own.slice(0, 2)),
      });
      expect(format(back.text)).toEqual([]);
    }),
  );
});

test.for([
  [
    'from the dagitty page',
    'dag {\nbb="-3,-0.5,2,1.2"\nT [exposure,pos="-2,1"]\nY [outcome,pos="1,1"]\nU [latent]\n"Age group" [adjusted]\n"Age group" -> { T Y }\nU -> T [pos="0,0"]\nY <- T\nU <-> Y\n}',
  ],
  [
    'in R',
    'g <- dagitty(\'dag{ T [e] Y [o]; U [u]; "Age group" [a]\n Y <- "Age group" -> T -> Y <-> U -> T }\')\nplot(g)',
  ],
  [
    'as DOT',
    '// my graph {\nstrict digraph {\n node [shape=box];\n T [treatment=true]; Y [outcome=true]; U [observed="no"];\n subgraph cluster_0 { "Age group" [adjusted=true] }\n {"Age group"; U} -> T:w;\n Y -> "Age group" [dir=back];\n T -> Y\n U -> Y [dir=both] /* hidden */\n}',
  ],
])('text %s is read as it is', async ([, text]) => {
  const expected =
    'variable `Age group`, T, Y latent U  `Age group` -> T, Y  U -> T -> Y  U <-> Y  estimate e: ate of T on Y { adjust `Age group` }';
  expect(summaryOf((await imported(text)).text)).toEqual(summaryOf(expected));
});

test('what cannot be carried over is named, in the notes and in the model', async () => {
  const { text, notes } = await imported(
    'pag { bb="0,0,1,1" rankdir=LR a [selected] "x`y" [pos="1,2"] a -- b  b @-> "x`y" }',
  );
  expect(notes.join('\n')).toMatch(/renamed[^]*Selection on a[^]*PAG[^]*rankdir/);
  expect(text).toMatch(/\/\/ .*a -- b and b @-> `x'y`/);
  expect(analyse(text).findings).toEqual([]);
});

test.for([
  ['dag {\n a -> \n}', '3:1', 'Expected a name'],
  ['dag { a -> b', '1:13', "closing '}'"],
  ['digraph { "a -> b }', '1:11', 'closing quote'],
  ['', '1:1', 'no graph'],
  ['{'.repeat(9000), '1:42', 'may nest'],
])('broken text %# gives its place', async ([text, place, message]) => {
  await expect(imported(text)).rejects.toThrow(new RegExp(`pasted:${place}: error syntax: .*${message}`));
});

test("users' names stay text in SVG, Mermaid and TikZ", async () => {
  const text = 'variable `<b>&$_{"`, y  `<b>&$_{"` -> y';
  const svg = new DOMParser().parseFromString(await graph('m.scm', { text, format: 'svg' }), 'image/svg+xml');
  expect([...svg.querySelectorAll('text')].map(({ textContent }) => textContent)).toEqual(['<b>&$_{"', 'y']);
  expect(svg.querySelector('b')).toBeNull();
  expect(await graph('m.scm', { text, format: 'mermaid' })).toContain(
    'n0(["#60;b#62;#38;#36;_#123;#34;"])\n  n1(["y"])\n  n0 --> n1',
  );
  expect(await graph('m.scm', { text, format: 'tikz' })).toContain('{\\textless{}b\\textgreater{}\\&\\$\\_\\{"}');
});
