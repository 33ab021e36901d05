import fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { centreOf, overlap } from '../../src/figures/geometry.js';
import { layoutOf, writeSvg } from '../../src/figures/graph-files.js';
import { bearingOn, withoutLoose } from '../../src/figures/graph-focus.js';
import { linesOf, sizeOf } from '../../src/figures/graph-labels.js';
import { collisionsOf } from '../../src/figures/graph-routes.js';
import { graphViewOf } from '../../src/graph/view.js';

const viewOf = (text) => graphViewOf(analyse(text));
const hasOverlap = (boxes) => boxes.some((box, i) => boxes.slice(0, i).some((other) => overlap(box, other)));

test('a name wraps, and is never cut', () => {
  expect(linesOf({ name: 'neighbourhood_deprivation_index' })).toEqual(['neighbourhood_', 'deprivation_', 'index']);
  expect(linesOf({ name: 'bmi', label: 'Body mass index before pregnancy' })).toEqual([
    'Body mass',
    'index before',
    'pregnancy',
  ]);
  fc.assert(
    fc.property(fc.string({ unit: 'grapheme', minLength: 1, maxLength: 80, size: 'max' }), (name) => {
      expect(linesOf({ name }).join('').replace(/\s/g, '')).toBe(name.replace(/\s/g, ''));
      expect(sizeOf({ name }).width).toBeLessThan(400);
    }),
    { seed: 1 },
  );
});

test.each([0.001, 0.1, 1, 300])(
  'places %d apart keep their arrangement, with room, and edges go round the nodes',
  async (step) => {
    const names = Array.from({ length: 9 }, (_, i) => `a_rather_long_name_${i}`);
    const places = names.map((name, i) => `place ${name} at ${(i % 3) * step}, ${Math.floor(i / 3) * step}`);
    const view = viewOf(
      `variable ${names}, free\n${names[0]} -> ${names[2]}, ${names[6]}, ${names[8]}, free\n${places.join('\n')}`,
    );
    const { nodes, edges, unit, width } = await layoutOf(view);
    expect(
      nodes
        .slice(0, 9)
        .map((box) => [centreOf(box).x, centreOf(box).y].map((own) => Math.round(own / unit / step) + 0)),
    ).toEqual(names.map((_, i) => [i % 3, Math.floor(i / 3)]));
    expect(hasOverlap(nodes)).toBe(false);
    expect(width).toBeLessThan(800);
    expect(
      edges.slice(0, 3).map((curve) =>
        collisionsOf(
          curve,
          [1, 3, 4].map((i) => nodes[i]),
        ),
      ),
    ).toEqual([0, 0, 0]);
  },
);

test('placing one node moves no other, unless it lands on it', async () => {
  const text = 'variable a, b, c, d\na -> b -> c -> d\n';
  const free = await layoutOf(viewOf(text));
  expect((await layoutOf(viewOf(`${text}place a at 0, 0.3`))).nodes.slice(1)).toEqual(free.nodes.slice(1));
  const { x, y } = centreOf(free.nodes[2]);
  expect(hasOverlap((await layoutOf(viewOf(`${text}place a at ${x / 1000}, ${y / 1000}`))).nodes)).toBe(false);
});

test('a long graph runs from the top down', async () => {
  const names = Array.from({ length: 10 }, (_, i) => `variable_${i}`);
  const { width, height } = await layoutOf(viewOf(`variable ${names}\n${names.join(' -> ')}`));
  expect(height).toBeGreaterThan(3 * width);
});

test('many loose variables are listed, and a few are drawn', () => {
  const listed = (names) =>
    withoutLoose(viewOf(`variable a, b, p, ${names}\ntreatment t\na -> b\nplace p at 1, 1`)).listed;
  expect(listed('c, d')).toEqual([]);
  expect(listed('c, d, e, f, g, h, i')).toEqual([...'cdefghi']);
});

test('what bears on an estimate is its paths, its set, and how that reaches both ends', () => {
  const namesWith = (set) => {
    const view = viewOf(`variable far, x, via, m, z, after, other, t, y
      far -> x -> via -> t -> m -> y -> after\nx, other -> y\nz -> t\nestimate e: ate of t on y { adjust ${set} }`);
    return bearingOn(view, view.estimates[0]).nodes.map(({ name }) => name);
  };
  expect(namesWith('x')).toEqual(['x', 'via', 'm', 't', 'y']);
  expect(namesWith('other')).toEqual(['x', 'via', 'm', 'other', 't', 'y']);
});

test('an exported picture has labels and a legend', async () => {
  const picture = await writeSvg(
    viewOf('variable x (label: "Age <18")\nvariable t, y\nx -> t, y\nt -> y\nestimate e: ate of t on y'),
  );
  for (const words of ['Age &#60;18', 'Treatment', 'Adjusted for', 'Causal path'])
    expect(picture).toContain(`>${words}<`);
});
