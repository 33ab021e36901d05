// The canvas, its tools, and the advice beside it.
import { boundsOf, grown } from '../../src/figures/geometry.js';
import { bearingOn, looseIn, mostLoose, withoutLoose } from '../../src/figures/graph-focus.js';
import { graphFigure, graphKey } from '../../src/figures/graph-key.js';
import { isDrawable, type GraphLayout } from '../../src/figures/graph-layout.js';
import { fill } from '../../src/figures/page.js';
import type { EstimateView, GraphView } from '../../src/graph/view.js';
import { messageOf } from '../../src/model/finding.js';
import type { Advice } from '../../src/protocol/server.js';
import { counted, whole } from '../../src/wording/phrases.js';
import { pageIn, toolsFor } from '../export.js';
import { element, send } from '../host.js';
import { Section } from '../section.js';
import { checkbox, setPressed, smallButton } from '../toolkit.js';
import { adviceSection } from './advice.js';
import { Editor } from './editor.js';
import { keysHelp, listenToKeys } from './keys.js';
import { Layouts } from './layouts.js';
import { listenToPointer } from './pointer.js';
import { Scene } from './scene.js';
import { trayOf } from './tray.js';
import { Viewport } from './viewport.js';

interface Shown {
  file: string;
  view: GraphView;
  estimate?: EstimateView;
}

export class GraphSection {
  private readonly viewport = new Viewport();
  private readonly editor = new Editor(this.viewport);
  private readonly layouts = new Layouts();
  private readonly message = element('p', { class: 'hint message', role: 'status' });
  private readonly key = element('div');
  private readonly tray = new Section('tray', 'div');
  private readonly advice = new Section('advice', 'div');
  private readonly expander = smallButton(
    'Expand',
    'Fill the window with the graph',
    () => this.expand(!this.isExpanded),
    false,
  );
  private readonly tools = element(
    'div',
    { class: 'toolbar' },
    smallButton('Add variable', 'Add a variable (N)', () => void this.editor.add()),
    smallButton('Tidy', 'Tidy: lay out every variable anew', () => this.tidy()),
    smallButton('Undo', 'Undo the last gesture', () => send({ kind: 'gesture', gesture: 'undo' })),
    checkbox('Relevant only', 'Show only what bears on the estimate', false, (isOn) => this.narrow(isOn)),
    element(
      'span',
      { class: 'tools' },
      smallButton('−', 'Zoom out', () => this.viewport.zoom(-1)),
      smallButton('+', 'Zoom in', () => this.viewport.zoom(1)),
      smallButton('Fit', 'Fit the graph', () => this.viewport.fit()),
      this.expander,
      toolsFor({
        name: 'graph',
        draw: (canvas) => {
          const { view, layout, estimate } = this.editor.scene as Scene;
          return graphFigure(canvas, view, layout, estimate);
        },
      }),
    ),
  );
  readonly root = element(
    'section',
    { class: 'graph' },
    element('div', { class: 'board' }, this.tools, this.editor.bar, this.viewport.root, this.key),
    element('aside', {}, this.advice.root, this.tray.root),
  );
  private shown?: Shown;
  private advised?: Advice;
  private content = '';
  private cursor: string | null = null;
  private isExpanded = false;
  private isNarrowed = false;

  constructor() {
    this.viewport.root.append(this.message, this.editor.notice);
    listenToPointer(this.editor, () => this.redraw());
    listenToKeys(this.editor);
  }

  /** While a statement is half typed, the last whole graph stays. */
  show(file: string, view: GraphView, isBroken: boolean, estimate: EstimateView | undefined): void {
    if (file !== this.shown?.file) this.startAfresh();
    else if (isBroken && this.editor.scene) {
      this.content = '';
      this.message.textContent = 'As it was before the error';
      return;
    }
    this.shown = { file, view, estimate };
    this.editor.isCrowded = looseIn(view).length >= mostLoose;
    void this.update();
  }

  advise(advice: Advice | undefined): void {
    this.advised = advice;
    const { view, estimate } = this.shown ?? {};
    if (!view) return;
    const choices = advice?.choices.find((own) => own.estimate === estimate?.name);
    this.advice.show([choices, estimate, advice?.implications], (page) =>
      adviceSection(page, { estimate, choices, implications: advice?.implications }, (gesture) =>
        this.editor.make(gesture),
      ),
    );
    const [{ listed }, columns] = [withoutLoose(view), advice?.columns ?? []];
    this.tray.show([listed, columns], () => trayOf(this.editor, listed, columns));
  }

  refuse(reason: string): void {
    this.redraw();
    this.editor.say(reason);
  }

  highlight(variable: string | null): void {
    const hasMoved = variable !== this.cursor;
    this.cursor = variable;
    const nodes = this.editor.scene?.nodes ?? [];
    for (const node of nodes) node.element.classList.toggle('current', node.variable === variable);
    const current = nodes.findLast((node) => node.variable === variable);
    if (current && hasMoved && !document.hasFocus()) this.viewport.bringIntoView(current.box);
  }

  expand(isExpanded: boolean): void {
    if (isExpanded === this.isExpanded) return;
    this.isExpanded = isExpanded;
    document.body.classList.toggle('expanded', isExpanded);
    setPressed(this.expander, isExpanded);
    send({ kind: 'expand', isExpanded });
    this.viewport.forget();
    void this.update();
  }

  private startAfresh(): void {
    this.viewport.forget();
    this.layouts.forget();
    this.editor.select(undefined);
    this.content = '';
  }

  private tidy(): void {
    this.startAfresh();
    if (this.shown?.view.nodes.some(({ position }) => position)) this.editor.make({ kind: 'tidy' });
    else void this.update();
  }

  private narrow(isNarrowed: boolean): void {
    this.isNarrowed = isNarrowed;
    this.startAfresh();
    void this.update();
  }

  private redraw(): void {
    const { scene } = this.editor;
    if (scene) this.draw(scene.view, scene.layout, true);
  }

  private async update(): Promise<void> {
    if (!this.shown) return;
    const { view: all, estimate } = this.shown;
    const room = JSON.stringify([this.root.clientWidth, innerHeight, this.isExpanded]);
    const content = JSON.stringify([all.nodes, all.edges, estimate]) + room;
    this.advise(this.advised);
    if (content === this.content) return;
    const isSameRoom = this.content.endsWith(room);
    this.content = content;
    const view = this.isNarrowed && estimate ? bearingOn(all, estimate) : withoutLoose(all).drawn;
    const size = `${counted(view.nodes.length, 'variable')} and ${counted(view.edges.length, 'edge')}`;
    if (!isDrawable(view)) {
      this.clear(`With ${size}, this graph is too large to draw. It is still checked.`);
      return;
    }
    const slow = setTimeout(() => content === this.content && (this.message.textContent = `Laying out ${size}…`), 400);
    try {
      // Keys go to the text, or to the panel.
      const { layout, isStill } = await this.layouts.of(view, document.hasFocus());
      if (content !== this.content) return;
      this.draw(view, layout, isStill && isSameRoom);
      this.message.textContent =
        view.nodes.length === 0
          ? 'Double-click to add a variable, or drag a column in.'
          : this.isNarrowed && estimate
            ? `${whole(view.nodes.length)} of ${counted(all.nodes.length, 'variable')}`
            : '';
    } catch (error) {
      this.clear(`The graph could not be laid out: ${messageOf(error)}`);
    } finally {
      clearTimeout(slow);
    }
  }

  private clear(message: string): void {
    this.editor.adopt(undefined, () => this.viewport.clear());
    this.message.textContent = message;
    fill(this.key);
  }

  private draw(view: GraphView, layout: GraphLayout, staysPut: boolean): void {
    const [page, estimate] = [pageIn(this.root), this.shown?.estimate];
    const scene = new Scene({ document, palette: page.palette, width: Infinity }, view, layout, estimate);
    const ends = scene.nodes.flatMap(({ mark, box }) => (mark === 'treatment' || mark === 'outcome' ? box : []));
    scene.picture.setAttribute('aria-label', keysHelp);
    fill(this.key, ...graphKey(page, view, estimate));
    this.editor.adopt(scene, () =>
      this.viewport.show(scene.picture, layout, ends.length > 0 ? grown(boundsOf(ends), 8) : undefined, staysPut),
    );
    this.highlight(this.cursor);
  }
}
