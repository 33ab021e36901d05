// The columns and variables that are not in the graph yet. A click or a drag puts one in.
import type { Point } from '../../src/figures/geometry.js';
import type { Child } from '../../src/figures/page.js';
import { follow } from '../dragging.js';
import { element } from '../host.js';
import type { Editor } from './editor.js';

/** With more, a box narrows the list. */
const fewEnough = 24;
const mostShown = 300;
let search = '';

function chipFor({ viewport }: Editor, name: string, put: (point?: Point) => void): HTMLElement {
  const chip = element('button', { class: 'chip', 'aria-label': `Add ${name} to the graph` }, name);
  const ghost = element('span', { class: 'chip ghost' }, name);
  // A click that no pointer made is a key's.
  chip.addEventListener('click', ({ detail }) => detail === 0 && put());
  chip.addEventListener(
    'pointerdown',
    (down) =>
      down.button === 0 &&
      follow(down, {
        move({ clientX, clientY }) {
          Object.assign(ghost.style, { left: `${clientX}px`, top: `${clientY}px` });
          document.body.append(ghost);
        },
        end: () => ghost.remove(),
        drop: (event) =>
          viewport.root.contains(document.elementFromPoint(event.clientX, event.clientY)) &&
          put(viewport.inPicture(event)),
        click: () => put(),
      }),
  );
  return chip;
}

export function trayOf(editor: Editor, variables: string[], columns: string[]): Child[] {
  const entries = [
    ...variables.map((name) => ({ name, isDeclared: true })),
    ...columns.map((name) => ({ name, isDeclared: false })),
  ];
  if (entries.length === 0) return [];
  const list = element('div', { class: 'chips' });
  const hasSearch = entries.length > fewEnough;
  const showMatches = (): void =>
    list.replaceChildren(
      ...entries
        .filter(({ name }) => !hasSearch || name.toLowerCase().includes(search.toLowerCase()))
        .slice(0, mostShown)
        .map(({ name, isDeclared }) =>
          chipFor(editor, name, (point) => {
            const at = editor.positionFor(point);
            editor.make(
              isDeclared && at ? { kind: 'place', variable: name, at } : { kind: 'add-column', column: name, at },
              name,
            );
          }),
        ),
    );
  const box = element('input', {
    type: 'search',
    placeholder: 'Find',
    'aria-label': 'Find a column',
    value: search,
  }) as HTMLInputElement;
  box.addEventListener('input', () => {
    search = box.value;
    showMatches();
  });
  showMatches();
  return [element('div', { class: 'heading' }, element('h3', {}, 'Not in the graph yet'), hasSearch && box), list];
}
