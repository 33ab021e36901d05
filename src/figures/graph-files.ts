// Figures as files, outside a browser.
import Elk from 'elkjs/lib/elk.bundled.js';
import { parseHTML } from 'linkedom';
import { markedNodes } from '../graph/formats/write.js';
import type { GraphView } from '../graph/view.js';
import { InputError } from '../model/finding.js';
import { paperPalette } from './canvas.js';
import { graphFigure } from './graph-key.js';
import { linesOf } from './graph-labels.js';
import { isDrawable, layOutGraph, mostDrawn, type GraphLayout } from './graph-layout.js';
import { needsElk, withPlaces } from './graph-places.js';
import { standalone, svgFileOf } from './standalone.js';

export function blankDocument(): Document {
  return parseHTML('<html></html>').document;
}

export async function layoutOf(view: GraphView): Promise<GraphLayout> {
  if (isDrawable(view)) return withPlaces(view, needsElk(view) ? await layOutGraph(new Elk(), view) : undefined);
  throw new InputError(
    'limit',
    `A drawing may have ${mostDrawn.nodes} variables and ${mostDrawn.edges} edges. Use --format dot for a larger graph.`,
  );
}

export async function writeSvg(view: GraphView): Promise<string> {
  const canvas = { document: blankDocument(), palette: paperPalette, width: Infinity };
  return svgFileOf(standalone(canvas, graphFigure(canvas, view, await layoutOf(view), view.estimates.at(0))));
}

const texWords = new Map([
  ['\\', 'textbackslash'],
  ['^', 'textasciicircum'],
  ['~', 'textasciitilde'],
  ['<', 'textless'],
  ['>', 'textgreater'],
  ['|', 'textbar'],
]);

export async function writeTikz(view: GraphView): Promise<string> {
  const layout = await layoutOf(view);
  const point = ({ x, y }: { x: number; y: number }): string => `(${x.toFixed(1)}, ${y.toFixed(1)})`;
  const nodes = markedNodes(view).map(({ mark }, index) => {
    const { x, y, width, height } = layout.nodes[index];
    const label = linesOf(view.nodes[index])
      .map((line) =>
        line.replace(/[\\^~<>|#$%&_{}]/g, (character) =>
          texWords.has(character) ? `\\${texWords.get(character) ?? ''}{}` : `\\${character}`,
        ),
      )
      .join('\\\\{}');
    const size = `minimum width=${(0.75 * width).toFixed(1)}pt, minimum height=${(0.75 * height).toFixed(1)}pt`;
    return `  \\node[${mark === 'selected' ? 'adjusted' : (mark ?? 'variable')}, ${size}] (n${index}) at ${point({ x: x + width / 2, y: y + height / 2 })} {${label}};`;
  });
  const edges = view.edges.map(({ kind }, index) => {
    const [start, ...rest] = layout.edges[index].map(point);
    const pieces = Array.from({ length: Math.ceil(rest.length / 3) }, (_, i) => rest.slice(3 * i, 3 * i + 3));
    const path = pieces.map((piece) =>
      piece.length === 1
        ? ` -- ${piece[0]}`
        : ` .. controls ${piece.slice(0, -1).join(' and ')} .. ${piece[piece.length - 1]}`,
    );
    return `  \\draw[${kind === 'hidden' ? '<->, dashed' : '->'}] ${start}${path.join('')};`;
  });
  return [
    '\\begin{tikzpicture}[x=0.75pt, y=-0.75pt, >=stealth, font=\\small, align=center,',
    '    adjusted/.style={draw}, variable/.style={draw, rounded corners=9pt}, latent/.style={variable, dashed},',
    '    exposure/.style={variable, very thick}, outcome/.style={variable, very thick}]',
    ...nodes,
    ...edges,
    '\\end{tikzpicture}',
  ].join('\n');
}
