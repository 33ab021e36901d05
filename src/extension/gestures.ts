import * as vscode from 'vscode';
import type { Gesture } from '../model/gesture.js';
import type { Edit } from '../model/source.js';
import type { ModelSummary } from '../protocol/server.js';
import type { Server } from './server.js';

interface Step {
  uri: string;
  /** The text that the edits apply to. */
  text: string;
  edits: Edit[];
}

const mostSteps = 100;

/** Makes gestures, one at a time and each as one edit. The editor's own Undo needs its focus, so the panel has this one. */
export class Gestures {
  private queue: Promise<unknown> = Promise.resolve();
  private readonly steps: Record<'undo' | 'redo', Step[]> = { undo: [], redo: [] };

  /** `preview` is told of the new graph before the editor has the new text, which takes longer. */
  constructor(
    private readonly server: Server,
    private readonly preview: (summary: ModelSummary) => void,
  ) {}

  /** Gives the reason, if it is refused. */
  make(document: vscode.TextDocument, gesture: Gesture | 'undo' | 'redo'): Promise<string | undefined> {
    const made = this.queue.then(() =>
      typeof gesture === 'string' ? this.retrace(document, gesture) : this.perform(document, gesture),
    );
    this.queue = made.catch(() => undefined);
    return made;
  }

  private async perform(document: vscode.TextDocument, gesture: Gesture): Promise<string | undefined> {
    const { version } = document;
    const answer = await this.server.editsFor(document, gesture);
    if ('refusal' in answer) return answer.refusal;
    if (document.version !== version) return 'The text changed meanwhile. Try again.';
    this.preview(answer.summary);
    this.steps.redo = [];
    return answer.edits.length > 0 ? this.write(document, answer.edits, 'undo') : undefined;
  }

  private async retrace(document: vscode.TextDocument, way: 'undo' | 'redo'): Promise<string | undefined> {
    const steps = this.steps[way];
    const index = steps.findLastIndex(
      ({ uri, text }) => uri === document.uri.toString() && text === document.getText(),
    );
    if (index < 0)
      return `There is no gesture to ${way}. For typing, use ${way === 'undo' ? 'Undo' : 'Redo'} in the text.`;
    return this.write(document, steps.splice(index, 1)[0].edits, way === 'undo' ? 'redo' : 'undo');
  }

  private async write(
    document: vscode.TextDocument,
    edits: Edit[],
    inverse: 'undo' | 'redo',
  ): Promise<string | undefined> {
    const [before, change] = [document.getText(), new vscode.WorkspaceEdit()];
    let shift = 0;
    const back = edits.map(({ span: { start, end }, text }) => {
      change.replace(document.uri, new vscode.Range(document.positionAt(start), document.positionAt(end)), text);
      const span = { start: start + shift, end: start + shift + text.length };
      shift += text.length - (end - start);
      return { span, text: before.slice(start, end) };
    });
    if (!(await vscode.workspace.applyEdit(change))) return 'This file cannot be edited.';
    const step = { uri: document.uri.toString(), text: document.getText(), edits: back };
    this.steps[inverse] = [...this.steps[inverse].slice(-mostSteps), step];
    return undefined;
  }
}
