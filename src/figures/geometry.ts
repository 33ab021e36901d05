export interface Point {
  x: number;
  y: number;
}

export interface Box extends Point {
  width: number;
  height: number;
}

export const centreOf = ({ x, y, width, height }: Box): Point => ({ x: x + width / 2, y: y + height / 2 });

export function centredOn({ x, y }: Point, { width, height }: Pick<Box, 'width' | 'height'>): Box {
  return { x: x - width / 2, y: y - height / 2, width, height };
}

export function grown({ x, y, width, height }: Box, margin: number): Box {
  return { x: x - margin, y: y - margin, width: width + 2 * margin, height: height + 2 * margin };
}

export function holds(box: Box, { x, y }: Point): boolean {
  return x > box.x && x < box.x + box.width && y > box.y && y < box.y + box.height;
}

export function overlap(a: Box, b: Box): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}

export function boundsOf(parts: (Point & Partial<Box>)[]): Box {
  let [left, top, right, bottom] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const { x, y, width = 0, height = 0 } of parts)
    [left, top, right, bottom] = [
      Math.min(left, x),
      Math.min(top, y),
      Math.max(right, x + width),
      Math.max(bottom, y + height),
    ];
  return { x: left, y: top, width: right - left, height: bottom - top };
}

/** Points on a chain of curves, each of up to three control points after the last one's end. */
export function pointsAlong(curves: Point[], perCurve: number): Point[] {
  const points: Point[] = [];
  for (let i = 0; i + 1 < curves.length; i += 3) {
    const [a, ...rest] = curves.slice(i, i + 4);
    const d = rest[rest.length - 1];
    // A line is a curve with its control points at its thirds.
    const [b, c] =
      rest.length > 1 ? rest : [1 / 3, 2 / 3].map((t) => ({ x: a.x + t * (d.x - a.x), y: a.y + t * (d.y - a.y) }));
    for (let step = 0; step <= perCurve; step++) {
      const [t, s] = [step / perCurve, 1 - step / perCurve];
      const [wa, wb, wc, wd] = [s * s * s, 3 * s * s * t, 3 * s * t * t, t * t * t];
      points.push({ x: wa * a.x + wb * b.x + wc * c.x + wd * d.x, y: wa * a.y + wb * b.y + wc * c.y + wd * d.y });
    }
  }
  return points;
}
