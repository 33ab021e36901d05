import { parseHTML } from 'linkedom';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { layoutOf } from '../../src/figures/graph-files.js';
import { drawGraph } from '../../src/figures/graph.js';
import { graphViewOf } from '../../src/graph/view.js';
import { feedbackCsv, feedbackModel } from '../support/courses.js';
import { doseCsv, doseModel } from '../support/doses.js';
import { figuresOf } from '../support/figures.js';
import { drawRow } from '../support/studies.js';
import { csvOf, modelOf, runOn } from '../support/tables.js';

const { document } = parseHTML('<html></html>');
const canvas = { document, width: 600, palette: new Proxy({}, { get: () => 'black' }) };
const textsOf = (figure, selector) => [...figure.querySelectorAll(selector)].map((element) => element.textContent);

test('the graph marks roles, the set and the open path, with causes to the left and names as text', async () => {
  const view = graphViewOf(
    analyse('variable t, y, a, `<b>` a, `<b>` -> t, y  t -> y  a <-> y  estimate e: ate of t on y { adjust a }'),
  );
  const layout = await layoutOf(view);
  const figure = drawGraph(canvas, view, layout, view.estimates[0]);
  expect(['treatment', 'outcome', 'adjusted', 'variable'].flatMap((mark) => textsOf(figure, `.${mark} text`))).toEqual([
    't',
    'y',
    'a',
    '<b>',
  ]);
  expect(textsOf(figure, '.edge.open')).toEqual(['<b> -> t', '<b> -> y']);
  expect(figure.querySelector('b')).toBeNull();
  const [t, y, a] = layout.nodes;
  expect(a.x < t.x && t.x < y.x).toBe(true);
});

test('results get their plots, with no style element and no broken number', async () => {
  const csv = csvOf(300, (random) => drawRow('continuous', random));
  const { results } = await runOn(csv, modelOf(['x', 'z'], { clauses: 'using ipw, ipw, tarnet(epochs: 3)' }));
  const figures = figuresOf(canvas, results);
  expect(figures.map(({ title }) => title)).toEqual([
    'Estimates',
    'Overlap of propensity scores, by ipw',
    'Overlap of propensity scores, by tarnet(epochs: 3)',
    'Covariate balance, by ipw',
    'Covariate balance, by tarnet(epochs: 3)',
    'Training of tarnet(epochs: 3)',
  ]);
  expect(textsOf(figures[0].svg, '[aria-label="y-axis tick label"] text')).toEqual(['ipw', 'ipw', 'tarnet(epochs: 3)']);
  for (const { svg } of figures) expect(svg.outerHTML).not.toMatch(/<style|NaN|undefined/);
});

test('effects, subgroups and the workings of a method get their plots', async () => {
  const csv = csvOf(300, (random, row) => ({ ...drawRow('continuous', random), g: ['<b>', 'c'][row % 2] }));
  const clauses = 'by g using dknnm, vaeci(epochs: 2, folds: 2, units: 4, latents: 2)';
  const { results } = await runOn(csv, modelOf(['x', 'g'], { estimand: 'cate', clauses }));
  const figures = figuresOf(canvas, results);
  expect(figures.map(({ title }) => title.replace(/,.*| of vaeci.*/, ''))).toEqual(
    expect.arrayContaining([
      'Subgroups',
      'Effects of the rows',
      'Effect against g',
      'Neighbours of dknnm',
      'What the latents',
    ]),
  );
  expect(textsOf(figures[1].svg, '[aria-label="y-axis tick label"] text')).toEqual(
    results[0].subgroups.map(({ level, unreliable }) => `g: ${level}${unreliable ? ', unreliable' : ''}`),
  );
  for (const { svg } of figures) expect(svg.outerHTML).not.toMatch(/<style|<b>|NaN|undefined/);
});

test('a curve has its band, and curves for rows only where they differ', async () => {
  const clauses = 'using gps_stratified, vcnet(epochs: 2, folds: 1, units: 4)';
  const figures = figuresOf(canvas, (await runOn(doseCsv(200), doseModel(clauses))).results);
  expect(figures.map(({ title, caption }) => [title.replace(/,.*| of vcnet.*/, ''), caption.includes('95%')])).toEqual([
    ['Average curve', true],
    ['Average curve', false],
    ['Curves of single rows', false],
    ['Best doses', false],
    ['Training', false],
  ]);
  for (const { svg } of figures) expect(svg.outerHTML).not.toMatch(/<style|NaN|undefined/);
});

test('a trajectory is drawn on average and for one unit, and its graph is unrolled', async () => {
  const text = feedbackModel('using msm');
  const figures = figuresOf(canvas, (await runOn(feedbackCsv(100), text)).results);
  expect(figures.map(({ title }) => title)).toEqual(expect.arrayContaining([expect.stringContaining('p0')]));
  for (const { svg } of figures) expect(svg.outerHTML).not.toMatch(/<style|NaN|undefined/);
  const { nodes } = graphViewOf(analyse(text));
  expect(nodes.filter(({ name }) => name.startsWith('drug'))).toHaveLength(3);
});
