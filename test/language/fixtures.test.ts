// Each fixture states its diagnostics in comments, under the line that they are on:
//   // expect CODE on «the words underlined»: part of the message
// Any other diagnostic fails the test.
import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { analyse } from '../../language/analyse.js';
import { positionAt, textAt } from '../../src/model/source.js';

const folder = new URL('fixtures/', import.meta.url);

function expectationsIn(text) {
  let subject = 0;
  return text.split('\n').flatMap((line, index) => {
    const match = /^\s*\/\/ expect ([a-z-]+) on «(.*)»(?:: (.*))?$/.exec(line);
    if (!match) subject = index + 1;
    return match
      ? [{ line: subject, code: match[1], words: match[2], message: expect.stringContaining(match[3] ?? '') }]
      : [];
  });
}

test.for(readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('.scm')))('%s', (name) => {
  const text = readFileSync(new URL(name, folder), 'utf8');
  const found = analyse(text).findings.map(({ code, span, message }) => ({
    line: positionAt(text, span.start).line,
    code,
    words: textAt(text, span),
    message,
  }));
  expect(found).toEqual(expectationsIn(text));
});
