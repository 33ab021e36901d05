// Variables that are added, renamed and removed.
import { declarationOf } from '../../src/model/declaration-edits.js';
import type { Model } from '../../src/model/model.js';
import { fromClause, plainName, uniqueNames, writeName } from '../../src/model/names.js';
import { contains, type Span } from '../../src/model/source.js';
import { removalFromList } from '../../src/model/text-edits.js';
import { freeName, optionsNaming } from '../editor/symbols.js';
import { refuse, type Draft } from './draft.js';
import { unlinkAll } from './edges.js';
import { stopAdjusting } from './estimates.js';
import { unplace } from './places.js';

function declare(draft: Draft, words: string): void {
  draft.add(`variable ${words}`, 'Declaration', 'Title', 'Data');
}

/** Gives its name. */
export function addVariable(draft: Draft, typed: string): string {
  const name = freeName(draft.model, typed);
  declare(draft, writeName(name));
  return name;
}

/** Gives the name of its variable. */
export function addColumn(draft: Draft, column: string): string {
  const { model } = draft;
  const bound = variableOfColumn(model, column);
  if (bound !== undefined) return bound;
  const name = uniqueNames([...model.variables.keys(), plainName(column)])[model.variables.size];
  declare(draft, writeName(name) + fromClause(name, column));
  return name;
}

export function variableOfColumn({ variables }: Model, column: string): string | undefined {
  const spaced = (text: string): string => text.replace(/\s+/g, ' ');
  return [...variables.values()].find(({ name, role, binding }) =>
    binding
      ? binding.kind === 'column' && spaced(binding.column) === spaced(column)
      : role !== 'latent' && name === column,
  )?.name;
}

/** With its edges, its place, its equation and its terms in `adjust`. Any other use of it is the user's to decide on. */
export function removeVariable(draft: Draft, name: string): void {
  if (optionsNaming(draft.model, draft.variable(name)).length > 0)
    refuse(`The data statement uses ${writeName(name)}. Change that first.`);
  unlinkAll(draft, name);
  unplace(draft, name);
  for (const estimate of draft.model.estimates) stopAdjusting(draft, estimate.name.value, name);
  const equation = draft.model.equations.get(name);
  if (equation) draft.remove([equation.span]);
  const use = draft.model.mentions.find(({ value }) => value === name);
  if (use) {
    const within = (span: Span): boolean => contains(span, use.span);
    const { estimates, equations } = draft.model;
    const estimate = estimates.find(({ span }) => within(span));
    const other = [...equations.values()].find(({ span }) => within(span));
    const user = estimate
      ? `The estimate ${writeName(estimate.name.value)}`
      : other
        ? `The equation of ${writeName(other.target.value)}`
        : 'Another statement';
    refuse(`${user} uses ${writeName(name)}. Change that first.`);
  }
  const variable = draft.variable(name);
  const { names = [], span = variable.span } = declarationOf(draft.model, variable) ?? {};
  const index = names.findIndex(({ start }) => start === variable.span.start);
  if (names.length > 1) draft.apply(removalFromList(draft.text, names, index));
  else draft.remove([span]);
}
