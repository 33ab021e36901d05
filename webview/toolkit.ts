// The only module that knows the Webview UI Toolkit, which is archived and may one day need replacing.
import {
  provideVSCodeDesignSystem,
  vsCodeButton,
  vsCodeDropdown,
  vsCodeOption,
  vsCodeProgressRing,
} from '@vscode/webview-ui-toolkit';
import { element } from './dom.js';

provideVSCodeDesignSystem().register(vsCodeButton(), vsCodeDropdown(), vsCodeOption(), vsCodeProgressRing());

export function button(
  label: string,
  onClick: () => void,
  options: { primary?: boolean; disabled?: boolean } = {},
): HTMLElement {
  const made = element('vscode-button', { appearance: options.primary ? 'primary' : 'secondary' }, label);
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
