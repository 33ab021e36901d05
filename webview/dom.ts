import type { Canvas } from '../src/figures/canvas.js';

export type Child = Node | string | false | undefined;

/** Strings become text nodes, so a user's names can never become markup. */
export function element(tag: string, attributes: Record<string, string> = {}, ...children: Child[]): HTMLElement {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  fill(made, ...children);
  return made;
}

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export function legend(entries: [swatch: Element, label: string][]): HTMLElement {
  return element('ul', { class: 'legend' }, ...entries.map(([swatch, label]) => element('li', {}, swatch, label)));
}

/** The colours are variables of `style.css`, so a change of theme needs no redrawing. */
export function canvasIn(container: Element): Canvas {
  return {
    document,
    width: Math.max(280, container.clientWidth),
    palette: {
      text: 'var(--text)',
      muted: 'var(--muted)',
      background: 'var(--page)',
      treatment: 'var(--treatment)',
      outcome: 'var(--outcome)',
      control: 'var(--control)',
      adjusted: 'var(--adjusted)',
      fault: 'var(--fault)',
    },
  };
}
