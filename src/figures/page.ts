// The HTML that the panel and the report share. Strings become text nodes, so a user's names can never become markup.
import type { Diagnostic } from '../model/diagnostic.js';
import { svg, type Canvas } from './canvas.js';
import { swatchOf, swatchWidthOf, type Figure, type LegendEntry } from './plot.js';

export type Child = Node | string | false | undefined;

export type Exportable = { name: string } & ({ csv: () => string } | { draw: (canvas: Canvas) => Figure });

/** The colours are variables of `style.css`, so a change of theme needs no redrawing. */
const themed: Canvas['palette'] = {
  text: 'var(--text)',
  muted: 'var(--muted)',
  background: 'var(--page)',
  treatment: 'var(--treatment)',
  outcome: 'var(--outcome)',
  control: 'var(--control)',
  adjusted: 'var(--adjusted)',
  fault: 'var(--fault)',
};

export function fill(parent: Element, ...children: Child[]): void {
  parent.replaceChildren(...children.filter((child) => child !== false && child !== undefined));
}

export class Page implements Canvas {
  readonly palette = themed;

  /** `toolsFor` makes the buttons that save a figure or a table. */
  constructor(
    readonly document: Document,
    readonly width: number,
    private readonly toolsFor: (subject: Exportable) => Child = () => undefined,
  ) {}

  readonly element = (tag: string, attributes: Record<string, string> = {}, ...children: Child[]): HTMLElement => {
    const made = this.document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
    fill(made, ...children);
    return made;
  };

  hint(text: string): HTMLElement {
    return this.element('p', { class: 'hint' }, text);
  }

  callout(tone: string, ...children: Child[]): HTMLElement {
    return this.element('p', { class: `callout ${tone}` }, ...children);
  }

  diagnostic({ severity, code, line, message }: Diagnostic): HTMLElement {
    return this.callout(severity, this.element('strong', {}, `${code}, line ${line}. `), message);
  }

  list(items: string[], name = 'notes'): Child {
    return (
      items.length > 0 && this.element('ul', { class: name }, ...items.map((item) => this.element('li', {}, item)))
    );
  }

  heading(title: string, subject?: Exportable): HTMLElement {
    return this.element('div', { class: 'heading' }, this.element('h3', {}, title), subject && this.toolsFor(subject));
  }

  /** The first row has the headings. */
  table([headings, ...rows]: Child[][], name = 'numbers'): HTMLElement {
    const { element } = this;
    const row = (tag: string, cells: Child[]): HTMLElement =>
      element('tr', {}, ...cells.map((cell) => element(tag, {}, cell)));
    const body = element('tbody', {}, ...rows.map((cells) => row('td', cells)));
    return element(
      'div',
      { class: 'scroller' },
      element('table', { class: name }, element('thead', {}, row('th', headings)), body),
    );
  }

  /** Closed until it is asked for. */
  fold(summary: string, ...children: Child[]): HTMLElement {
    return this.element('details', { 'data-fold': summary }, this.element('summary', {}, summary), ...children);
  }

  legend(entries: LegendEntry[]): Child {
    const { document } = this;
    const items = entries.map((entry) =>
      this.element(
        'li',
        {},
        svg(
          document,
          'svg',
          { width: swatchWidthOf(entry), height: 12, 'aria-hidden': 'true' },
          swatchOf(document, entry),
        ),
        entry.label,
      ),
    );
    return items.length > 0 && this.element('ul', { class: 'legend' }, ...items);
  }

  /** They are drawn again for export, in the colours of paper. */
  figures(draw: (canvas: Canvas) => Figure[]): HTMLElement[] {
    const { element } = this;
    return draw(this).map(({ title, caption, legend, svg: plot }, i) =>
      element(
        'figure',
        {},
        this.heading(title, { name: title, draw: (canvas) => draw(canvas)[i] }),
        this.legend(legend),
        plot,
        element('figcaption', {}, caption),
      ),
    );
  }
}
