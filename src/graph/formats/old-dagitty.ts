// dagitty's first format: a line for each variable, a blank line, then a line for each cause and its effects.
import { addEdge, attributesOf, emptyGraph, type ForeignGraph } from './foreign.js';
import { GraphTextError, groupsIn } from './tokens.js';

const variableLine = /^(\S+)\s+([1EOAUS]+)(?:\s+@(\S+,\S+))?$/;

const blocksOf = (text: string): string[][] =>
  text
    .trim()
    .split(/\n\s*\n/)
    .map((block) => block.split('\n').map((line) => line.trim()));

export function isOldDagitty(text: string): boolean {
  return blocksOf(text)[0].every((line) => variableLine.test(line));
}

export function readOldDagitty(text: string): ForeignGraph {
  const graph = emptyGraph('dag');
  const nameOf = (word: string): string => {
    try {
      return decodeURIComponent(word);
    } catch {
      const start = text.indexOf(word);
      throw new GraphTextError(`In ${word}, a % is not followed by the code of a character.`, {
        start,
        end: start + word.length,
      });
    }
  };
  const [variables, ...rest] = blocksOf(text);
  for (const line of variables) {
    const [, name, letters, position] = groupsIn(variableLine.exec(line));
    const attributes = attributesOf(graph, nameOf(name ?? ''));
    for (const letter of (letters ?? '').match(/\D/g) ?? []) attributes.set(letter.toLowerCase(), 'true');
    if (position) attributes.set('pos', position);
  }
  for (const line of rest.flat()) {
    // A word that starts with @ bends the arrow before it.
    const [cause, ...effects] = line.split(/\s+/).flatMap((word) => (word.startsWith('@') ? [] : nameOf(word)));
    for (const effect of effects) addEdge(graph, cause, '->', effect);
  }
  return graph;
}
