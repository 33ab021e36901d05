import type { Point } from '../../src/figures/geometry.js';
import { element } from '../host.js';
import type { Viewport } from './viewport.js';

/** Asks for a name in a box over a point of the picture. Undefined if none is given, or the same. */
export function askForName(
  viewport: Viewport,
  point: Point,
  purpose: string,
  value: string,
): Promise<string | undefined> {
  const attributes = { class: 'name-box', 'aria-label': purpose, placeholder: 'Name', spellcheck: 'false', value };
  const input = element('input', attributes) as HTMLInputElement;
  const { x, y } = viewport.onScreen(point);
  Object.assign(input.style, { left: `clamp(90px, ${x}px, 100% - 90px)`, top: `clamp(16px, ${y}px, 100% - 16px)` });
  viewport.root.append(input);
  input.focus({ preventScroll: true });
  input.select();
  return new Promise((resolve) => {
    const listening = new AbortController();
    const close = (name: string): void => {
      listening.abort();
      input.remove();
      resolve(name === '' || name === value ? undefined : name);
    };
    input.addEventListener('blur', () => close(input.value.trim()), listening);
    input.addEventListener('keydown', ({ key, isComposing }) => {
      if (!isComposing && (key === 'Enter' || key === 'Escape')) close(key === 'Enter' ? input.value.trim() : '');
    });
  });
}
