import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { complete } from '../../language/editor/completion.js';
import { format } from '../../language/editor/format.js';
import { redeclare } from '../../src/model/declaration-edits.js';
import { applyEdits } from '../support/edits.js';

test.for([
  ['variable x', { na: ['9'] }, 'variable x (na: "9")'],
  ['variable x: real from "X" static ()', { na: ['9'] }, 'variable x: real from "X" static (na: "9")'],
  ['variable x (na: -1)', { na: ['8', '9'] }, 'variable x (na: "-1, 8, 9")'],
  ['variable x from "X" (na: 9)', { type: 'category' }, 'variable x: category from "X" (na: 9)'],
  ['treatment x: count', { role: 'dose' }, 'dose x: count'],
  ['variable x, b, c', { type: 'category' }, 'variable b, c\nvariable x: category'],
  [
    '/** Age */ variable a, x: real in [0, 9]',
    { na: ['9'] },
    '/** Age */ variable a: real in [0, 9]\n/** Age */\nvariable x: real in [0, 9] (na: "9")',
  ],
])('%s is redeclared with %j', ([text, change, expected]) => {
  const { model } = analyse(text);
  expect(applyEdits(text, redeclare(model, model.variables.get('x'), change))).toBe(expected);
  expect(analyse(expected).findings).toEqual([]);
});

test("a declaration's options stand apart, unlike an image's size", () => {
  const text = 'variable a(na:9) variable b:real(na:"9") variable c : image (8,8)';
  expect(applyEdits(text, format(text))).toBe(
    'variable a (na: 9)\nvariable b: real (na: "9")\nvariable c: image(8, 8)\n',
  );
});

test("a declaration's options are completed", () => {
  const labels = (text) => complete(analyse(text), text.length).suggestions.map(({ label }) => label);
  expect(['variable a (', 'dose d: real (', 'variable c: image('].map(labels)).toEqual([
    ...Array(2).fill(['label', 'unit', 'na']),
    [],
  ]);
});
