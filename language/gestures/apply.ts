// Turns a gesture on the drawn graph into an edit of the text, which stays the only truth.
import { diffWordsWithSpace } from 'diff';
import type { Gesture } from '../../src/model/gesture.js';
import type { Edit } from '../../src/model/source.js';
import { rename } from '../editor/symbols.js';
import { Draft } from './draft.js';
import { convert, link, reverse, unlink } from './edges.js';
import { setRole, toggleAdjustment, useStrategy } from './estimates.js';
import { place, unplace } from './places.js';
import { addColumn, addVariable, removeVariable } from './variables.js';

function perform(draft: Draft, gesture: Gesture): void {
  switch (gesture.kind) {
    case 'add':
    case 'add-column': {
      const name = gesture.kind === 'add' ? addVariable(draft, gesture.name) : addColumn(draft, gesture.column);
      if (gesture.at) place(draft, name, gesture.at);
      break;
    }
    case 'remove':
      removeVariable(draft, gesture.variable);
      break;
    case 'rename':
      draft.apply(...rename({ model: draft.model, findings: [] }, draft.variable(gesture.variable), gesture.name));
      break;
    case 'role':
      setRole(draft, gesture.estimate, gesture.variable, gesture.role);
      break;
    case 'adjust':
      toggleAdjustment(draft, gesture.estimate, gesture.variable);
      break;
    case 'use':
      useStrategy(draft, gesture.estimate, gesture.adjust, gesture.instrument);
      break;
    case 'place':
      place(draft, gesture.variable, gesture.at, gesture.lag);
      break;
    case 'tidy':
      unplace(draft);
      break;
    default:
      ({ link, unlink, reverse, convert })[gesture.kind](draft, gesture.arrow);
  }
}

/** Only the words that differ, so that the cursor, the folds and the marks of the rest stay put. */
function editsBetween(before: string, after: string): Edit[] {
  const changes = diffWordsWithSpace(before, after, { maxEditLength: 2000 });
  if (!changes) return [{ span: { start: 0, end: before.length }, text: after }];
  const edits: Edit[] = [];
  let offset = 0;
  for (const { value, added, removed } of changes) {
    const end = offset + (added ? 0 : value.length);
    if (added || removed) {
      if (edits.at(-1)?.span.end !== offset) edits.push({ span: { start: offset, end }, text: '' });
      const edit = edits[edits.length - 1];
      edit.span.end = end;
      if (added) edit.text += value;
    }
    offset = end;
  }
  return edits;
}

/** Throws an `InputError` that says why, where the gesture cannot be made. */
export function editsFor(text: string, gesture: Gesture): Edit[] {
  const draft = new Draft(text);
  perform(draft, gesture);
  return editsBetween(text, draft.text);
}
