// Edges between nodes that the user has placed, where ELK has no say.
import { boundsOf, centreOf, grown, holds, overlap, pointsAlong, type Box, type Point } from './geometry.js';

const clearance = 5;
const bendStep = 22;
const mostBends = 8;

/** How far each of a curve's two control points lies to one side: the gentlest first, and arcs before S-shapes. */
const bends = Array.from({ length: (2 * mostBends + 1) ** 2 }, (_, i) =>
  [i % (2 * mostBends + 1), Math.floor(i / (2 * mostBends + 1))].map((step) => bendStep * (step - mostBends)),
).sort((p, q) => effortOf(p) - effortOf(q));

function effortOf([first, second]: number[]): number {
  return Math.abs(first) + Math.abs(second) + Math.abs(first - second);
}

/** Where a line from the middle of a box leaves it. */
function exitOf(box: Box, towards: Point): Point {
  const centre = centreOf(box);
  const [x, y] = [towards.x - centre.x, towards.y - centre.y];
  const share = Math.min(box.width / 2 / Math.abs(x), box.height / 2 / Math.abs(y));
  return Number.isFinite(share) ? { x: centre.x + share * x, y: centre.y + share * y } : centre;
}

export function curveBetween(from: Box, to: Box, [first, second] = [0, 0]): Point[] {
  const [start, end] = [exitOf(from, centreOf(to)), exitOf(to, centreOf(from))];
  if (first === 0 && second === 0) return [start, end];
  const [x, y] = [end.x - start.x, end.y - start.y];
  const length = Math.hypot(x, y) || 1;
  const [near, far] = [first, second].map((bend, i) => ({
    x: start.x + ((i + 1) / 3) * x - (bend * y) / length,
    y: start.y + ((i + 1) / 3) * y + (bend * x) / length,
  }));
  return [exitOf(from, near), near, far, exitOf(to, far)];
}

/** How many points of a curve lie in the boxes, counting no further than `enough`. */
export function collisionsOf(curve: Point[], boxes: Box[], enough = 1): number {
  const bounds = boundsOf(curve);
  const near = boxes.filter((box) => overlap(grown(bounds, 1), box));
  if (near.length === 0) return 0;
  let count = 0;
  for (const point of pointsAlong(curve, Math.ceil(Math.min(bounds.width + bounds.height, 2000) / 14) + 1))
    if (near.some((box) => holds(box, point)) && ++count >= enough) break;
  return count;
}

/** The gentlest curve that passes the other nodes. One that `mustBend` leaves the straight line to another edge. */
export function routeAround(from: Box, to: Box, others: Box[], mustBend: boolean): Point[] {
  const obstacles = others.map((box) => grown(box, clearance));
  let best = { curve: curveBetween(from, to), collisions: Infinity };
  for (const [first, second] of bends) {
    if (mustBend && first * second <= 0) continue;
    const curve = curveBetween(from, to, [first, second]);
    const collisions = collisionsOf(curve, obstacles, best.collisions);
    if (collisions < best.collisions) best = { curve, collisions };
    if (collisions === 0) break;
  }
  return best.curve;
}
