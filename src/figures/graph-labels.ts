// A node's words, in lines, and the box that holds them.
import type { NodeView } from '../graph/view.js';
import { textWidth } from './canvas.js';

export const nodeFontSize = 13;
export const lineHeight = 15;
/** In pixels: a line is broken where it can be past the first, and anywhere past the second. */
const widths = { usual: 118, most: 170 };

const widthOf = (text: string): number => textWidth(text.trim(), nodeFontSize);

function filled(pieces: string[], width: number): string[] {
  const lines: string[] = [];
  for (const piece of pieces) {
    const last = lines.at(-1);
    if (last !== undefined && widthOf(last + piece) <= width) lines[lines.length - 1] += piece;
    else lines.push(piece);
  }
  return lines;
}

/** Its label or else its name, whole, broken after spaces and underscores or before capitals. */
export function linesOf({ name, label = name }: Pick<NodeView, 'name' | 'label'>): string[] {
  const letters = new Intl.Segmenter();
  const pieces = label.split(/(?<=[\s_/.-])(?=[^\s_/.\d-])|(?<=\p{Ll})(?=\p{Lu})/u).flatMap((word) =>
    widthOf(word) > widths.most
      ? filled(
          Array.from(letters.segment(word), ({ segment }) => segment),
          widths.usual,
        )
      : word,
  );
  // A long sentence makes a wider box, not a tower.
  const width = Math.max(widths.usual, Math.sqrt(3 * lineHeight * widthOf(label)), ...pieces.map(widthOf));
  return filled(pieces, width).map((line) => line.trim());
}

export function sizeOf(node: Pick<NodeView, 'name' | 'label'>): { width: number; height: number } {
  const lines = linesOf(node);
  const padding = lines.length > 1 ? 12 : 22;
  return { width: Math.max(44, Math.max(...lines.map(widthOf)) + padding), height: 13 + lineHeight * lines.length };
}
