import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { format } from '../../language/editor/format.js';
import { applyEdits } from '../support/edits.js';

const formatted = (text) => applyEdits(text, format(text));
const modelsIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.scm'))
    .map((name) => `${folder}/${name}`);

test('spaces, indents and line breaks are put right, and comments stay', () => {
  const before = `  data"a.csv"(missing:drop) variable a,b :real // both\n\n\n\ndose d in[ -1,2 ]from"x".."y"\na,\nb->d d:=-a^2- -1+max (a,b)*( 2 )
estimate e:ate of a on d\n{\n\n// why\nadjust b^2,b*a using ipw,\naipw(folds:2) accept no - estimator"r"}estimate f:ate of a on b{ }`;
  expect(formatted(before)).toBe(`data "a.csv" (missing: drop)
variable a, b: real // both

dose d in [-1, 2] from "x".."y"
a,
  b -> d
d := -a^2 - -1 + max(a, b) * (2)
estimate e: ate of a on d {
  // why
  adjust b^2, b * a
  using ipw,
    aipw(folds: 2)
  accept no-estimator "r"
}
estimate f: ate of a on b {}
`);
});

test.for(modelsIn('test/language/fixtures'))('formatting %s changes only white space, and only once', (path) => {
  const text = readFileSync(path, 'utf8');
  expect(formatted(text).replace(/\s/g, '')).toBe(text.replace(/\s/g, ''));
  expect(format(formatted(text))).toEqual([]);
});

test.for(modelsIn('examples'))('%s is formatted', (path) => expect(format(readFileSync(path, 'utf8'))).toEqual([]));

test('Windows line ends are kept', () =>
  expect(formatted('variable a\r\nvariable b a->b')).toBe('variable a\r\nvariable b\r\na -> b\r\n'));
