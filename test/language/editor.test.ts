import { describe, expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { complete } from '../../language/editor/completion.js';
import { hover } from '../../language/editor/hover.js';
import { rename, variableAt } from '../../language/editor/symbols.js';
import { applyEdits, textAt } from '../../src/model/source.js';
import { fixed } from '../support/tables.js';

const declarations = 'variable age, `blood-pressure`\nlatent u\ntreatment t\noutcome y\n';
const observed = ['age', '`blood-pressure`', 't', 'y'];

function atCursor(marked) {
  return { ...analyse(marked.replace('|', '')), offset: marked.indexOf('|') };
}

describe('completion', () => {
  const labels = (text) => {
    const { model, offset } = atCursor(declarations + text);
    return complete(model, offset).suggestions.map(({ label }) => label);
  };

  test.for([
    ['variable x: |', ['real', 'count', 'binary', 'category']],
    ['variable x: real |', ['from']],
    ['variable |', []],
    ['age -> |', ['age', '`blood-pressure`', 'u', 't', 'y']],
    ['estimate e: a|', ['ate', 'att', 'atc', 'ato']],
    ['estimate e: ate |', ['of']],
    ['estimate e: ate of |', observed],
    ['estimate e: ate of t on y { adjust age, | }', observed],
    ['estimate e: ate of t on y {\n  adjust age\n  |\n}', ['compare', 'where', 'using', 'seed']],
    ['estimate e: ate of t on y { using aipw(|) }', ['learner', 'folds', 'trim']],
    ['data "a.csv" (missing: |)', ['drop']],
    ['// age -> |', []],
    ['data "a|.csv"', []],
  ])('%s', ([text, expected]) => expect(labels(text)).toEqual(expected));

  test('offers statements and variables on a new line', () => {
    expect(labels('es|')).toEqual(expect.arrayContaining(['estimate', 'variable', 'age']));
  });

  test('offers only the estimators that serve the estimand', () => {
    expect(labels('estimate e: ate of t on y { using | }')).toContain('tarnet');
    expect(labels('estimate e: ato of t on y { using | }')).not.toContain('tarnet');
  });

  test('replaces both backticks of a name that is being typed', () => {
    const { model, offset } = atCursor(`${declarations}age -> \`blo|\``);
    expect(textAt(model.text, complete(model, offset).span)).toBe('`blo`');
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
  ])('keeps the column of %s', ([before, after]) => {
    expect(renamed(`data "d.csv"\n${before}`, 'z')).toBe(`data "d.csv"\n${after}`);
  });

  test('refuses a name that is taken, and a file that does not parse', () => {
    expect(() => renamed('variable |a, b', 'b')).toThrow('already declared');
    expect(() => renamed('variable |a, b\nestimate e: ate of a', 'c')).toThrow('syntax errors');
  });
});

test('a hover shows the doc comment as text', () => {
  const { model, offset } = atCursor(
    '/** In [years](command:x),\n * at entry. */\nvariable age: real\nvariable y\nag|e -> y',
  );
  expect(hover(model, offset).markdown).toBe(
    'variable **age**: real\n\nIn \\[years\\]\\(command\\:x\\)\\, at entry\\.',
  );
});

test("a repair keeps the user's terms", () => {
  const text = 'variable t, y, a, b, m  a, b -> t, y  t -> m -> y  estimate e: ate of t on y { adjust a, a^2, a * m }';
  const [fix] = analyse(text).findings[0].fixes;
  expect(fix.title).toContain('Replace m with b');
  expect(fixed(text, fix)).toContain('{ adjust a, a^2, b }');
});
