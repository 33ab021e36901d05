// What a reader calls a result's variables: by their labels, where they have any.
import { writeName } from '../../model/names.js';
import { listOf } from '../../wording/phrases.js';
import type { CommonResult } from './result.js';

export type Labelled = Pick<CommonResult, 'labels' | 'variableUnits'>;

export function labelIn({ labels = {} }: Labelled, name: string, otherwise = writeName(name)): string {
  return Object.hasOwn(labels, name) ? labels[name] : otherwise;
}

export function labelsIn(result: Labelled, names: readonly string[], conjunction: 'and' | 'or' = 'and'): string {
  return listOf(
    names.map((name) => labelIn(result, name)),
    conjunction,
  );
}

/** For an axis or a table's row. */
export function labelWithUnit(result: Labelled, name: string): string {
  const { variableUnits = {} } = result;
  return labelIn(result, name) + (Object.hasOwn(variableUnits, name) ? ` (${variableUnits[name]})` : '');
}

export function treatmentIn(result: Labelled & Pick<CommonResult, 'treatment'>): string {
  return result.treatment
    .split(', ')
    .map((name) => labelIn(result, name, name))
    .join(', ');
}

export function outcomeIn(result: Labelled & Pick<CommonResult, 'outcome'>): string {
  return labelIn(result, result.outcome, result.outcome);
}

/** A term as the language writes it, such as `log(age)` or `region = "north"`, with labels for its names. */
export function termIn(result: Labelled, term: string): string {
  return term.replace(/"(?:\\.|[^"\\])*"|`([^`]+)`|[\p{ID_Start}_]\p{ID_Continue}*\(?/gu, (word, quoted?: string) =>
    word.startsWith('"') ? word : labelIn(result, quoted ?? word, word),
  );
}
