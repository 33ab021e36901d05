// What the keys do on the canvas.
import type { Position } from '../../src/model/model.js';
import { send } from '../host.js';
import { actionsFor } from './actions.js';
import type { Editor } from './editor.js';
import { isNode, type Part, type SceneNode } from './scene.js';

export const keysHelp =
  'Causal graph. Arrows move between variables, and E between the edges of one. With Control they move the variable, and with Shift they pan. N adds a variable. The other keys are on the buttons above.';

const directions: Partial<Record<string, Position>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const pixels = { pan: 60, nudge: 20 };

export function listenToKeys(editor: Editor): void {
  const { viewport } = editor;
  /** The variable whose edges `E` is going through. */
  let anchor: string | undefined;

  function goTo(part: Part | undefined): void {
    if (!part) return;
    editor.select(part);
    editor.focus();
    if (!isNode(part)) return;
    viewport.bringIntoView(part.box);
    if (editor.pending) editor.stretchArrow(part);
  }

  function hubOf(part: Part): SceneNode {
    return isNode(part) ? part : part.to.name === anchor ? part.to : part.from;
  }

  function nextEdge(part: Part): void {
    const hub = hubOf(part);
    const round: Part[] = [hub, ...(editor.scene?.edgesAt(hub) ?? [])];
    anchor = hub.name;
    goTo(round[(round.indexOf(part) + 1) % round.length]);
  }

  /** Whether the key did anything. */
  function press({ key: typed, shiftKey, ctrlKey, metaKey, altKey }: KeyboardEvent): boolean {
    const key = typed === 'Backspace' ? 'Delete' : typed.length === 1 ? typed.toUpperCase() : typed;
    const { selected, scene, pending } = editor;
    const direction = directions[key];
    if (altKey) return false;
    if (ctrlKey || metaKey) {
      if (!direction || !isNode(selected)) return false;
      const { box } = selected;
      editor.place(selected, {
        ...box,
        x: box.x + pixels.nudge * direction[0],
        y: box.y + pixels.nudge * direction[1],
      });
    } else if (direction && shiftKey) viewport.panBy(-pixels.pan * direction[0], -pixels.pan * direction[1]);
    else if (direction)
      goTo(selected ? (scene?.neighbour(hubOf(selected), direction) ?? hubOf(selected)) : scene?.nodes.at(0));
    else if (key === '0') viewport.fit();
    else if (['+', '=', '-'].includes(key)) viewport.zoom(key === '-' ? -1 : 1);
    else if (key === 'N') void editor.add();
    else if (key === 'Escape' && pending) editor.endArrow();
    else if (key === 'Escape') editor.select(undefined);
    else if (!selected) return false;
    else if (key === 'E') nextEdge(selected);
    else if (key === 'Enter' || key === ' ') {
      if (pending) editor.endArrow(hubOf(selected));
      else send({ kind: 'reveal', variable: hubOf(selected).variable });
    } else {
      const action = actionsFor(editor, selected).find((own) => own.key === key);
      action?.act();
      return action !== undefined;
    }
    return true;
  }

  viewport.root.addEventListener('keydown', (event) => {
    if (event.target instanceof HTMLInputElement || !press(event)) return;
    event.preventDefault();
    event.stopPropagation();
  });
  viewport.root.addEventListener('focusin', ({ target }) => {
    const part = editor.scene?.partOf(target);
    if (part && part !== editor.selected && (target as Element).matches(':focus-visible')) editor.select(part);
  });
  // Anywhere in the panel, since a click beside the graph is a gesture too.
  document.addEventListener('keydown', (event) => {
    const key = event.key.toUpperCase();
    if (!(event.ctrlKey || event.metaKey) || !'ZY'.includes(key) || event.target instanceof HTMLInputElement) return;
    event.preventDefault();
    event.stopPropagation();
    editor.say(undefined);
    send({ kind: 'gesture', gesture: key === 'Z' && !event.shiftKey ? 'undo' : 'redo' });
  });
}
