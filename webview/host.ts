import { Page } from '../src/figures/page.js';
import type { FromPanel, PanelState } from '../src/protocol/webview.js';

const api = acquireVsCodeApi<PanelState>();

export const send = (message: FromPanel): void => api.postMessage(message);
export const remembered: PanelState = api.getState() ?? {};
export const remember = (state: PanelState): void => void api.setState(state);

/** For what has no figure in it. */
export const { element } = new Page(document, 0);
