// Shows the title of an SVG mark at once, where a browser would wait a second.
import { element } from './host.js';

/** The title is moved to an attribute, or the browser would show its own tooltip as well. */
function tipOf(target: EventTarget | null): string | undefined {
  for (let mark = target; mark instanceof SVGElement; mark = mark.parentElement) {
    const title = mark.querySelector(':scope > title');
    if (title) mark.dataset.tip = title.textContent;
    title?.remove();
    if (mark.dataset.tip !== undefined) return mark.dataset.tip;
  }
  return undefined;
}

export function showTooltips(): void {
  const box = element('div', { class: 'tooltip', role: 'tooltip', hidden: '' });
  document.body.append(box);
  const show = (target: EventTarget | null, x: number, y: number): void => {
    const tip = tipOf(target);
    box.hidden = tip === undefined;
    if (tip === undefined) return;
    box.textContent = tip;
    box.style.left = `${Math.max(Math.min(x + 12, document.documentElement.clientWidth - box.offsetWidth - 8), 0)}px`;
    box.style.top = `${y + box.offsetHeight + 24 > innerHeight ? y - box.offsetHeight - 8 : y + 16}px`;
  };
  document.addEventListener('pointermove', ({ target, buttons, clientX, clientY }) =>
    show(buttons ? null : target, clientX, clientY),
  );
  document.addEventListener('focusin', ({ target }) => {
    const { left, bottom } = (target as Element).getBoundingClientRect();
    if ((target as Element).matches(':focus-visible')) show(target, left, bottom - 10);
  });
  const hide = (): void => void (box.hidden = true);
  for (const name of ['scroll', 'focusout']) document.addEventListener(name, hide);
  document.documentElement.addEventListener('pointerleave', hide);
  document.addEventListener('keydown', ({ key }) => key === 'Escape' && hide());
}
