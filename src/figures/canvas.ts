/** CSS colours. The panel passes the theme's variables. */
export interface Palette {
  text: string;
  muted: string;
  background: string;
  /** The treatment, and the treated arm. */
  treatment: string;
  outcome: string;
  /** The control arm. */
  control: string;
  adjusted: string;
  fault: string;
}

/** For a figure that leaves the editor: the light colours of `page.css`. */
export const paperPalette: Palette = {
  text: '#1f2328',
  muted: '#656d76',
  background: '#ffffff',
  treatment: '#0072b2',
  outcome: '#a8487f',
  control: '#b87a00',
  adjusted: '#00805e',
  fault: '#c94f00',
};

/** For groups that have no role of their own. */
export function seriesColours({ control, treatment, outcome, adjusted, muted }: Palette): string[] {
  return [control, treatment, outcome, adjusted, muted];
}

/** Where and how a figure is drawn. Figures set colours and fonts as attributes, so they need no style sheet. */
export interface Canvas {
  document: Document;
  palette: Palette;
  width: number;
}

type Attributes = Record<string, string | number | undefined>;

/** Strings become text nodes, so a user's names can never become markup. */
export function svg(
  document: Document,
  tag: string,
  attributes: Attributes,
  ...children: (Element | string)[]
): SVGElement {
  const element = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes))
    if (value !== undefined) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

export function shortened(text: string, most: number): string {
  const characters = Array.from(text);
  return characters.length > most ? `${characters.slice(0, most - 1).join('')}…` : text;
}

/** An estimate, since text cannot be measured outside a browser. East Asian characters are about twice as wide. */
export function textWidth(text: string, fontSize: number): number {
  return Array.from(text).reduce(
    (width, character) => width + fontSize * (character >= '\u2E80' ? 1.05 : /[A-Zmw]/.test(character) ? 0.8 : 0.58),
    0,
  );
}
