import { fill, type Child, type Page } from '../src/figures/page.js';
import { messageOf } from '../src/model/finding.js';
import { pageIn } from './export.js';
import { element } from './host.js';

/** A part of the panel that is drawn again only when what it shows has changed, so that focus and folds stay put. */
export class Section {
  readonly root: HTMLElement;
  private shown = '';

  constructor(name: string, tag = 'section') {
    this.root = element(tag, { class: name });
  }

  show(key: unknown[], draw: (page: Page) => Child[]): void {
    const page = pageIn(this.root);
    const wanted = JSON.stringify([key, page.width]);
    if (wanted === this.shown) return;
    this.shown = wanted;
    const focused = this.root.contains(document.activeElement)
      ? document.activeElement?.getAttribute('aria-label')
      : undefined;
    const foldsOf = (selector: string): HTMLDetailsElement[] => [
      ...this.root.querySelectorAll<HTMLDetailsElement>(selector),
    ];
    const opened = foldsOf('[data-fold][open]').map(({ dataset }) => dataset.fold);
    try {
      fill(this.root, ...draw(page));
      for (const fold of foldsOf('[data-fold]')) fold.open ||= opened.includes(fold.dataset.fold);
    } catch (error) {
      fill(
        this.root,
        page.callout('error', `This cannot be shown, perhaps because its stored run is damaged: ${messageOf(error)}`),
      );
    }
    // A toolkit control can take focus only once it has drawn itself.
    if (focused)
      requestAnimationFrame(() =>
        this.root.querySelector<HTMLElement>(`[aria-label="${CSS.escape(focused)}"]`)?.focus(),
      );
  }
}
