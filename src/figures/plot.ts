import { dot, plot, type Markish, type PlotOptions } from '@observablehq/plot';
import { shortened, svg, textWidth, type Canvas } from './canvas.js';

export const plotFontSize = 12;

export interface LegendEntry {
  label: string;
  colour: string;
  hollow?: boolean;
  /** In place of a dot. It is 22 wide. */
  shape?: SVGElement;
}

export interface Figure {
  title: string;
  /** How to read it. */
  caption: string;
  legend: LegendEntry[];
  svg: Element;
}

/** An Observable Plot without its style element, which a strict content security policy would refuse. */
export function drawPlot({ document, width, palette }: Canvas, label: string, options: PlotOptions): Element {
  const figure = plot({
    document,
    width,
    ariaLabel: label,
    marginTop: 12,
    marginBottom: 42,
    marginRight: 24,
    ...options,
  });
  figure.querySelector('style')?.remove();
  figure.removeAttribute('font-family');
  figure.setAttribute('font-size', String(plotFontSize));
  figure.setAttribute('color', palette.text);
  figure.setAttribute('role', 'img');
  return figure;
}

export const wholeTicks = { ticks: 6, tickFormat: (value: number) => (Number.isInteger(value) ? String(value) : '') };

/** An axis title in the middle, without an arrow. */
export function axisTitled(label: string): { label: string; labelAnchor: 'center'; labelArrow: 'none' } {
  return { label, labelAnchor: 'center', labelArrow: 'none' };
}

/** The options for a plot with a row for each label. Rows are keyed by position, so equal labels stay apart. */
export function labelledRows({ width }: Canvas, labels: string[], rowHeight: number): PlotOptions {
  const shown = labels.map((label) => shortened(label, Math.floor(width / 16)));
  return {
    height: labels.length * rowHeight + 60,
    marginLeft: 14 + Math.max(...shown.map((label) => textWidth(label, plotFontSize))),
    y: {
      type: 'point',
      domain: labels.map((_, index) => index),
      tickFormat: (index: number) => shown[index],
      tickSize: 0,
      tickPadding: 8,
      label: null,
      padding: 0.6,
    },
  };
}

export const swatchWidthOf = ({ shape }: LegendEntry): number => (shape ? 22 : 12);

/** It is 12 high. */
export function swatchOf(document: Document, { colour, hollow, shape }: LegendEntry): SVGElement {
  return (
    shape ??
    svg(document, 'circle', {
      cx: 6,
      cy: 6,
      r: 4,
      stroke: colour,
      'stroke-width': 1.5,
      fill: hollow ? 'none' : colour,
    })
  );
}

/** Unseen targets, which give the points of a line their tooltips. */
export function tipsAt<Point>(points: Point[], x: string, y: string, title: (point: Point) => string): Markish {
  return dot(points, { x, y, r: 8, fill: 'currentColor', fillOpacity: 0, title });
}
