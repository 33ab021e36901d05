import { describe, expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { complete } from '../../language/editor/completion.js';
import { hover } from '../../language/editor/hover.js';
import { rename, variableAt } from '../../language/editor/symbols.js';
import { textAt } from '../../src/model/source.js';
import { applyEdits } from '../support/edits.js';
import { fixed } from '../support/tables.js';

const declarations = 'variable age, `blood-pressure`\nlatent u\ntreatment t\noutcome y\n';
const observed = ['age', '`blood-pressure`', 't', 'y'];

function atCursor(marked) {
  return { ...analyse(marked.replace('|', '')), offset: marked.indexOf('|') };
}

const facts = {
  columns: ['age', 'Annual income'],
  rows: 9,
  how: ['Cells are separated by commas.'],
  variables: new Map([['t', { summary: '9 values.', levels: ['new', 'old'] }]]),
};
const surroundings = { facts, filesIn: (folder) => (folder === 'raw/' ? ['b.csv'] : ['a.csv', 'raw/']) };

describe('completion', () => {
  const labels = (text) => {
    const { offset, ...analysis } = atCursor(declarations + text);
    return complete(analysis, offset, surroundings).suggestions.map(({ label }) => label);
  };

  test.for([
    ['variable x: |', ['real', 'count', 'binary', 'category', 'image(28, 28)']],
    ['variable x: real |', ['from']],
    ['variable |', ['`Annual income`']],
    ['variable x from "A|"', facts.columns],
    ['estimate e: ate of t on y { compare | }', ['"new"', '"old"']],
    ['estimate e: ate of t on y { compare "new" vs "|" }', ['new', 'old']],
    ['estimate e: ate of t on y { where t == "|" }', ['new', 'old']],
    ['data simulated (|)', ['rows', 'cluster', 'unit', 'time', 'units', 'steps', 'until']],
    ['data "raw/|"', ['b.csv']],
    ['age -> |', ['age', '`blood-pressure`', 'u', 't', 'y']],
    [
      'estimate e: a|',
      ['ate', 'att', 'atc', 'ato', 'cate', 'policy', 'curve', 'distribution', 'counterfactual', 'trajectory'],
    ],
    ['estimate e: ate |', ['of']],
    ['estimate e: ate of |', observed],
    ['estimate e: ate of t on y { adjust age, | }', [...observed, 'log', 'sqrt', 'exp', 'abs', 'spline']],
    [
      'estimate e: ate of t on y {\n  adjust age\n  |\n}',
      ['through', 'instrument', 'compare', 'at', 'where', 'by', 'scale', 'prefer', 'using', 'check', 'seed', 'accept'],
    ],
    ['estimate e: ate of t on y { using aipw(|) }', ['learner', 'folds', 'trim']],
    ['data "a.csv" (missing: |)', ['drop', 'impute']],
    ['// age -> |', []],
    ['data "a|.csv"', ['a.csv', 'raw/']],
  ])('%s', ([text, expected]) => expect(labels(text)).toEqual(expected));

  test('offers statements and variables on a new line', () => {
    expect(labels('es|')).toEqual(expect.arrayContaining(['estimate', 'variable', 'age']));
  });

  test('offers only the estimators that serve the estimand', () => {
    expect(labels('estimate e: ate of t on y { using | }')).toContain('tarnet');
    expect(labels('estimate e: ato of t on y { using | }')).not.toContain('tarnet');
  });

  test('replaces both backticks of a name that is being typed', () => {
    const { offset, ...analysis } = atCursor(`${declarations}age -> \`blo|\``);
    expect(textAt(analysis.model.text, complete(analysis, offset).span)).toBe('`blo`');
  });
});

describe('rename', () => {
  const renamed = (marked, name) => {
    const { offset, ...analysis } = atCursor(marked);
    return applyEdits(analysis.model.text, rename(analysis, variableAt(analysis.model, offset).variable, name));
  };

  test('changes every use and nothing else, with backticks where they are needed', () => {
    expect(renamed('variable a, y // a\n|a -> y estimate a: ate of a on y { where a > 0 }', 'my a')).toBe(
      'variable `my a`, y // a\n`my a` -> y estimate a: ate of `my a` on y { where `my a` > 0 }',
    );
  });

  test.for([
    ['variable |a: real', 'variable z: real from "a"'],
    ['variable |a from "col"', 'variable z from "col"'],
    ['variable |a, b: real', 'variable b: real\nvariable z: real from "a"'],
    ['variable b, |a', 'variable b\nvariable z from "a"'],
    ['latent |a', 'latent z'],
    ['dose |a in [0, 1]', 'dose z in [0, 1] from "a"'],
  ])('keeps the column of %s', ([before, after]) => {
    expect(renamed(`data "d.csv"\n${before}`, 'z')).toBe(`data "d.csv"\n${after}`);
  });

  test('refuses a name that is taken, and a file that does not parse', () => {
    expect(() => renamed('variable |a, b', 'b')).toThrow('already declared');
    expect(() => renamed('variable |a, b\nestimate e: ate of a', 'c')).toThrow('syntax errors');
  });
});

describe('a hover', () => {
  const shown = (marked, options = {}) => {
    const { offset, ...analysis } = atCursor(marked);
    return hover(analysis, offset, options).markdown;
  };
  const graph = 'variable a, p, m, t, y  a -> t, y  p -> y  t -> m -> y\n';

  test('shows the doc comment as text', () => {
    expect(shown('/** In [years](command:x),\n * at entry. */\nvariable age: real\nvariable y\nag|e -> y')).toBe(
      'variable **age**: real\n\nIn \\[years\\]\\(command\\:x), at entry.',
    );
  });

  test("gives a variable's role and its column's summary", () => {
    expect(shown(`${graph}|m -> y estimate e: ate of t on y`)).toContain('In **e**: a mediator');
    expect(shown(`${graph}estimate e: ate of |t on y`, { facts })).toContain('9 values.');
  });

  test("gives an estimate's strategy, formula and reasons", () => {
    const text = shown(`${graph}estimate |e: ate of t on y`, { allowsHtml: true });
    expect(text).toContain('Strategy: `backdoor`');
    expect(text).toContain('Σ<sub>*a*, *p*</sub> P(*y* | *t*, *a*, *p*) P(*a*, *p*)');
    expect(text).toContain('**a** blocks t \\<- a -\\> y');
    expect(text).toContain('**p** is not needed against bias');
  });

  test("gives an estimator's assumptions and citation", () => {
    expect(shown(`${graph}estimate e: ate of t on y { using i|pw }`)).toMatch(/log odds of treatment[^]*Lunceford/);
  });
});

test("a repair keeps the user's terms", () => {
  const text = 'variable t, y, a, b, m  a, b -> t, y  t -> m -> y  estimate e: ate of t on y { adjust a, a^2, a * m }';
  const [fix] = analyse(text).findings[0].fixes;
  expect(fix.title).toContain('Replace m with b');
  expect(fixed(text, fix)).toContain('{ adjust a, a^2, b }');
});
