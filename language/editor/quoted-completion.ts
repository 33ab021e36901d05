// Completion between double quotes: a path, a column or a level.
import type { DataFacts } from '../../src/model/facts.js';
import type { Literal, Model } from '../../src/model/model.js';
import { readName, writeLiteral } from '../../src/model/names.js';
import { kindOf, type Token } from '../syntax/tokens.js';
import type { Suggestion } from './suggestion.js';

export interface Surroundings {
  facts?: DataFacts;
  /** The data files and folders in a folder, which is relative to the model. A folder's name ends in a slash. */
  filesIn?: (folder: string) => string[];
}

/** The levels that may be written after these tokens, in a contrast or a comparison. */
export function levelsAfter(model: Model, statement: Token[], facts: DataFacts | undefined): Literal[] {
  const last = statement.length - 1;
  const clause = statement.findLastIndex(
    (token) => !['STRING', 'NUMBER', 'true', 'false', ',', '-', 'vs'].includes(kindOf(token)),
  );
  let name: Token | undefined;
  if (['==', '!='].includes(kindOf(statement.at(last)))) {
    name = statement.at(last - 1);
  } else if (kindOf(statement.at(clause)) === 'compare') {
    const side = statement.slice(
      Math.max(
        clause,
        statement.findLastIndex((token) => kindOf(token) === 'vs'),
      ),
    );
    name = statement.at(
      statement.findIndex((token) => kindOf(token) === 'of') + 1 + 2 * side.filter(({ image }) => image === ',').length,
    );
  }
  if (!name) return [];
  return facts?.variables.get(readName(name.image))?.levels ?? model.equations.get(readName(name.image))?.levels ?? [];
}

/** `typed` is what follows the opening quote. Each suggestion replaces all of it. */
export function suggestInQuotes(
  model: Model,
  statement: Token[],
  typed: string,
  { facts, filesIn }: Surroundings,
): Suggestion[] {
  const offer = (kind: Suggestion['kind'], label: string, text = label): Suggestion => ({
    label,
    kind,
    text: writeLiteral(text).slice(1, -1),
  });
  const before = kindOf(statement.at(-1));
  if (before === 'data') {
    const folder = /^.*[/\\]/.exec(typed)?.[0] ?? '';
    return (filesIn?.(folder) ?? []).map((name) =>
      offer(name.endsWith('/') ? 'folder' : 'file', name, folder.replaceAll('\\', '/') + name),
    );
  }
  if (before === 'from' || before === '..') return (facts?.columns ?? []).map((column) => offer('column', column));
  return levelsAfter(model, statement, facts).flatMap((level) =>
    typeof level === 'string' ? offer('value', level) : [],
  );
}
