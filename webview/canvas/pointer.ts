// What the mouse, a pen or a finger does on the canvas.
import { follow } from '../dragging.js';
import { send } from '../host.js';
import type { Editor } from './editor.js';
import { isNode, type SceneNode } from './scene.js';

/** With more edges than this, pointing at a variable fades those of the others. */
const crowded = 20;

function dragArrow(editor: Editor, down: PointerEvent, from: SceneNode): void {
  const endOf = (event: PointerEvent): SceneNode | undefined => editor.scene?.nodeAt(editor.viewport.inPicture(event));
  follow(down, {
    move(event) {
      if (!editor.pending) editor.startArrow(from, 'cause');
      editor.stretchArrow(endOf(event) ?? editor.viewport.inPicture(event));
    },
    end: () => editor.endArrow(),
    drop(event) {
      editor.startArrow(from, event.shiftKey ? 'hidden' : 'cause');
      editor.endArrow(endOf(event));
    },
    click: ({ shiftKey }) => editor.startArrow(from, shiftKey ? 'hidden' : 'cause'),
  });
}

function dragNode(editor: Editor, down: PointerEvent, node: SceneNode, redraw: () => void): void {
  const { viewport, scene } = editor;
  const [{ box }, start] = [node, viewport.inPicture(down)];
  const boxAt = (event: PointerEvent): typeof box => {
    const { x, y } = viewport.inPicture(event, true);
    return { ...box, x: box.x + x - start.x, y: box.y + y - start.y };
  };
  let isDropped = false;
  follow(down, {
    move: (event) => scene?.shift(node, boxAt(event)),
    end: () => queueMicrotask(() => isDropped || redraw()),
    drop(event) {
      isDropped = true;
      editor.place(node, boxAt(event));
    },
    click: () => send({ kind: 'reveal', variable: node.variable, keepsFocus: true }),
  });
}

/** `redraw` takes back what a drag that was given up has moved. */
export function listenToPointer(editor: Editor, redraw: () => void): void {
  const { viewport } = editor;
  const { root } = viewport;
  root.addEventListener('pointerdown', (down) => {
    const target = down.target as Element;
    const part = editor.scene?.partOf(target);
    if (down.button !== 0 || target.closest('input')) return;
    if (editor.pending) editor.endArrow(isNode(part) ? part : undefined);
    else if (!isNode(part)) follow(down, { click: () => editor.select(part) });
    else if (target.closest('.handle.adjust'))
      follow(down, { click: () => editor.make({ kind: 'adjust', variable: part.variable }) });
    else {
      editor.select(part);
      if (target.closest('.handle.link')) dragArrow(editor, down, part);
      else dragNode(editor, down, part, redraw);
    }
  });
  root.addEventListener('pointermove', (event) => {
    const { scene, pending } = editor;
    const part = scene?.partOf(event.target);
    if (event.buttons !== 0 || !scene) return;
    if (pending) editor.stretchArrow(isNode(part) ? part : viewport.inPicture(event));
    scene.spotlight(isNode(part) && scene.edges.length > crowded ? part : undefined);
  });
  root.addEventListener('pointerleave', () => editor.scene?.spotlight(undefined));
  root.addEventListener('dblclick', (event) => {
    const part = editor.scene?.partOf(event.target);
    if ((event.target as Element).closest('input, .handle')) return;
    if (isNode(part)) void editor.rename(part);
    else if (!part) void editor.add(viewport.inPicture(event));
  });
}
