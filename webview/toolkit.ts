// The only module that knows the Webview UI Toolkit, which is archived and may one day need replacing.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeCheckbox,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeProgressRing,
} from '@vscode/webview-ui-toolkit';
import { element } from './host.js';

provideVSCodeDesignSystem().register(
  vsCodeButton(),
  vsCodeCheckbox(),
  vsCodeDropdown(),
  vsCodeOption(),
  vsCodeProgressRing(),
);

export function button(
  label: string,
  onClick: () => void,
  options: { primary?: boolean; disabled?: boolean } = {},
): HTMLElement {
  const made = element(
    'vscode-button',
    { appearance: options.primary ? 'primary' : 'secondary', 'aria-label': label },
    label,
  );
  if (options.disabled) made.setAttribute('disabled', '');
  else made.addEventListener('click', onClick);
  return made;
}

export function dropdown(
  label: string,
  choices: string[],
  chosen: string,
  onChange: (choice: string) => void,
): HTMLElement {
  const options = choices.map((choice) =>
    element('vscode-option', { value: choice, ...(choice === chosen && { selected: '' }) }, choice),
  );
  const made = element('vscode-dropdown', { 'aria-label': label }, ...options) as HTMLElement & { value: string };
  made.addEventListener('change', () => onChange(made.value));
  return made;
}

export function spinner(): HTMLElement {
  return element('vscode-progress-ring');
}

/** A quiet one, whose `purpose` is its tooltip and what a screen reader says. With `isPressed` it is a switch. */
export function smallButton(label: string, purpose: string, onClick: () => void, isPressed?: boolean): HTMLElement {
  const made = element(
    'vscode-button',
    { appearance: 'icon', class: 'small', 'aria-label': purpose, title: purpose },
    label,
  );
  made.addEventListener('click', onClick);
  if (isPressed !== undefined) setPressed(made, isPressed);
  return made;
}

export function setPressed(made: HTMLElement, isPressed: boolean): void {
  made.setAttribute('aria-pressed', String(isPressed));
}

export function checkbox(
  label: string,
  purpose: string,
  isChecked: boolean,
  onChange: (isChecked: boolean) => void,
): HTMLElement {
  const made = element('vscode-checkbox', isChecked ? { checked: '' } : {}, label) as HTMLElement & {
    checked: boolean;
  };
  // It names itself after its label once it is in the page.
  requestAnimationFrame(() => made.setAttribute('aria-label', purpose));
  let known = isChecked;
  made.addEventListener('change', () => made.checked !== known && onChange((known = made.checked)));
  return made;
}
