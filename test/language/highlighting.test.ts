import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';

const require = createRequire(import.meta.url);
const oniguruma = require('vscode-oniguruma');
const { Registry, INITIAL } = require('vscode-textmate');

await oniguruma.loadWASM(readFileSync(require.resolve('vscode-oniguruma/release/onig.wasm')));
const grammar = await new Registry({
  onigLib: Promise.resolve(oniguruma),
  loadGrammar: async () => JSON.parse(readFileSync('syntaxes/causeway.tmLanguage.json', 'utf8')),
}).loadGrammar('source.causeway');

/** The first part of the scope of each word. */
function kindsOf(line) {
  return grammar
    .tokenizeLine(line, INITIAL)
    .tokens.filter(({ scopes }) => scopes.length > 1)
    .map(({ startIndex, endIndex, scopes }) => `${line.slice(startIndex, endIndex)}:${scopes[1].split('.')[0]}`)
    .join(' ');
}

test.for([
  [
    'treatment treatment: binary from "t" // x',
    'treatment:storage treatment:variable binary:support from:keyword "t":string // x:comment',
  ],
  ['treatment, data -> outcome', 'treatment:variable data:variable ->:keyword outcome:variable'],
  ['{ adjust seed, x1 seed 3 }', 'adjust:keyword seed:variable x1:variable seed:keyword 3:constant'],
  ['(define (if x) "y")', ''],
])('%s', ([line, kinds]) => expect(kindsOf(line)).toBe(kinds));
