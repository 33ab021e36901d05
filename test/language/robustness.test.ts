import fc from 'fast-check';
import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { complete } from '../../language/editor/completion.js';
import { format } from '../../language/editor/format.js';
import { hover } from '../../language/editor/hover.js';
import { colours, hints, outline } from '../../language/editor/structure.js';
import { parse } from '../../language/syntax/parse.js';
import { compileExpression } from '../../src/simulation/evaluate.js';
import { codesOf } from '../support/tables.js';

const examples = ['rand-hie/visits', 'simulated/statins', 'simulated/strategies'].map((name) => ({
  name,
  example: readFileSync(`examples/${name}.scm`, 'utf8'),
}));
const where = (condition) => `variable t, y, x  t -> y  estimate e: ate of t on y { where ${condition} }`;

test.for(examples)('each line of $name, typed key by key, never has more than one syntax error', ({ example }) => {
  for (let cursor = 0; cursor < example.length; cursor++) {
    const text = example.slice(0, cursor) + example.slice(example.indexOf('\n', cursor));
    const errors = parse(text).findings.filter(({ code }) => code === 'syntax');
    expect(errors.length, text).toBeLessThanOrEqual(1);
  }
});

test.for(examples)(
  'random edits of $name give diagnostics inside the text, and never an exception',
  { tags: 'long' },
  ({ example }) => {
    const pieces = fc.constantFrom(
      '',
      '{',
      '}',
      '(',
      ')',
      '"',
      '`',
      ',',
      ':',
      '->',
      '<->',
      '\n',
      ' of ',
      '/*',
      '*/',
      'estimate ',
      '$',
      '😀',
      '1e999',
      '-',
      '^',
      ':=',
      '[',
      ' dose ',
      ' through ',
      ' if ',
      '0',
      '"a"',
    );
    const edits = fc.array(fc.tuple(fc.nat(example.length), fc.nat(12), pieces), { minLength: 1, maxLength: 5 });
    fc.assert(
      fc.property(edits, (changes) => {
        const text = changes.reduce(
          (before, [at, length, piece]) => before.slice(0, at) + piece + before.slice(at + length),
          example,
        );
        const analysis = analyse(text);
        const { findings } = analysis;
        for (const { span, message } of findings) {
          expect(span.start >= 0 && span.start <= span.end && span.end <= text.length).toBe(true);
          expect(message).not.toMatch(/undefined|NaN|\[object/);
        }
        const offset = Math.min(changes[0][0], text.length);
        complete(analysis, offset);
        hover(analysis, offset);
        hints(analysis);
        outline(analysis.model);
        colours(analysis.model);
        format(text);
      }),
      { numRuns: 200 },
    );
  },
);

test.for([
  ['brackets', `${'('.repeat(5000)}x${')'.repeat(5000)} > 0`],
  ['signs', `${'-'.repeat(5000)}x > 0`],
  ['powers', `x${'^x'.repeat(5000)} > 0`],
  ['sums', `x${' + x'.repeat(50_000)} > 0`],
  ['conditionals', `${'if x > 0 then true else '.repeat(5000)}false`],
])('too many %s give a limit error', ([, condition]) => {
  expect(codesOf(analyse(where(condition)).findings)).toEqual(['limit']);
});

test('expressions at the limits are fine', () => {
  expect(analyse(where(`${'('.repeat(39)}x${')'.repeat(39)} > 0`)).findings).toEqual([]);
  expect(analyse(where(`x${' + x'.repeat(990)} > 0`)).findings).toEqual([]);
});

test.for([
  ['-x^2', -9],
  ['2^x^2', 512],
  ['2^-1', 0.5],
  ['10 - x - 2', 5],
  ['12 / x / 2', 2],
  ['1 + 2 * x', 7],
  ['not x > 5 and x > 4', 0],
  ['x > 1 or x > 5 and x > 6', 1],
  ['if x == 3 then max(1, x, 2) else 0', 3],
  ['x<-1', 0],
  ['.5e1', 5],
])('with x = 3, %s is %d', ([text, value]) => {
  const { model } = analyse(where(text));
  expect(compileExpression(model.estimates[0].where.value, () => () => 3)(0)).toBe(value);
});
