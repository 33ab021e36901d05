import { paperPalette } from '../figures/canvas.js';
import { blankDocument } from '../figures/graph-files.js';
import { standalone, svgFileOf } from '../figures/standalone.js';
import type { Rehearsal } from '../questions/common/rehearsal-result.js';
import { rehearsalPlot } from './trust-plots.js';

export function writeRehearsalSvg(all: Rehearsal[]): string {
  const canvas = { document: blankDocument(), palette: paperPalette, width: 640 };
  const isMixed = all.some(({ estimate }) => estimate !== all[0].estimate);
  const named = all.map((own) => (isMixed ? { ...own, label: `${own.estimate}: ${own.label}` } : own));
  return svgFileOf(standalone(canvas, rehearsalPlot(canvas, named)));
}
