import type { Position } from '../../src/model/model.js';
import { writeName } from '../../src/model/names.js';
import { writePosition } from '../../src/model/places.js';
import { replacement } from '../../src/model/text-edits.js';
import { lagged } from '../../src/model/time.js';
import { spanOfNode } from '../cst.js';
import type { Draft } from './draft.js';

export function place(draft: Draft, variable: string, at: Position, lag = 0): void {
  draft.variable(variable);
  const written = draft.model.places.get(lagged(variable, lag));
  if (written) draft.apply(replacement(draft.text, written.position.span, writePosition(at)));
  else draft.add(`place ${lagged(writeName(variable), lag)} at ${writePosition(at)}`, 'Place');
}

/** Of one variable, or of all. */
export function unplace(draft: Draft, variable?: string): void {
  const spans = draft
    .statements('Place')
    .filter(({ node }) => (variable ?? node.variable.$refText) === node.variable.$refText)
    .map(spanOfNode);
  draft.remove(spans);
}
