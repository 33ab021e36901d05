// Puts the nodes that have a `place` there, and the others around them.
import type { GraphView } from '../graph/view.js';
import type { Position } from '../model/model.js';
import { boundsOf, centredOn, centreOf, grown, overlap, pointsAlong, type Box, type Point } from './geometry.js';
import { sizeOf } from './graph-labels.js';
import { isLarge, usualUnit, type GraphLayout } from './graph-layout.js';
import { collisionsOf, curveBetween, routeAround } from './graph-routes.js';

/** Pixels from a node to its nearest neighbour: the range in which the usual unit serves, and else what is aimed at. */
const spacing = { least: 30, most: 420, aim: 150 };
const gap = 16;
/** Nodes that only a greater stretch than this would part were put on each other. */
const mostStretch = 2.5;

/** What keeps a picture still from one edit to the next. */
export interface Earlier {
  unit?: number;
  centres?: Map<string, Point>;
}

/** Places come in any unit, so they are scaled to leave room between the nodes. */
function unitFor(placed: { position: Position; size: Pick<Box, 'width' | 'height'> }[]): number {
  const nearest = placed
    .map(({ position: [x, y] }) =>
      placed.reduce(
        (least, { position }) => Math.min(least, Math.hypot(position[0] - x, position[1] - y) || Infinity),
        Infinity,
      ),
    )
    .filter(Number.isFinite)
    .sort((a, b) => a - b);
  const typical = nearest.at(nearest.length >> 1);
  if (typical === undefined) return usualUnit;
  const isUsual = typical * usualUnit >= spacing.least && typical * usualUnit <= spacing.most;
  const base = isUsual ? usualUnit : spacing.aim / Math.max(typical, 1e-9);
  let unit = base;
  for (const [i, a] of placed.entries())
    for (const b of placed.slice(0, i)) {
      const [across, down] = a.position.map((own, axis) => Math.abs(own - b.position[axis]));
      const needed = Math.min(
        ((a.size.width + b.size.width) / 2 + 8) / across,
        ((a.size.height + b.size.height) / 2 + 8) / down,
      );
      if (needed <= mostStretch * base) unit = Math.max(unit, needed);
    }
  return unit;
}

/** The nearest spot, on rings around the one that it wants, where a box touches no other. */
export function freeSpot(wanted: Box, taken: Box[], margin: number): Box {
  for (let ring = 0; ; ring++)
    for (let step = 0, steps = Math.min(Math.max(1, 8 * ring), 48); step < steps; step++) {
      const angle = (2 * Math.PI * step) / steps;
      const box = { ...wanted, x: wanted.x + 20 * ring * Math.sin(angle), y: wanted.y - 20 * ring * Math.cos(angle) };
      if (!taken.some((other) => overlap(grown(box, margin), other))) return box;
    }
}

/** `free` is ELK's layout of the whole graph. Without it, the nodes that have no place go beside their neighbours. */
export function withPlaces(view: GraphView, free: GraphLayout | undefined, earlier: Earlier = {}): GraphLayout {
  const { nodes, edges } = view;
  const sizes = nodes.map((node, i) => free?.nodes[i] ?? sizeOf(node));
  const placed = nodes.flatMap(({ position }, i) => (position ? { position, size: sizes[i] } : []));
  if (free && placed.length === 0) return free;
  const unit = earlier.unit ?? unitFor(placed);
  const known = nodes.map(
    ({ position }, i) => position && centredOn({ x: unit * position[0], y: unit * position[1] }, sizes[i]),
  );
  const indices = new Map(nodes.map(({ name }, i) => [name, i]));
  const ends = edges.map(({ from, to }) => [indices.get(from) ?? 0, indices.get(to) ?? 0]);

  const besideNeighbours = (node: number): Box => {
    const neighbours = ends.flatMap(
      ([from, to]) => (from === node ? known[to] : to === node ? known[from] : undefined) ?? [],
    );
    const bounds = boundsOf(neighbours.length > 0 ? neighbours : known.flatMap((box) => box ?? []));
    return centredOn(
      neighbours.length > 0 ? centreOf(bounds) : { x: centreOf(bounds).x, y: bounds.y + bounds.height + 60 },
      sizes[node],
    );
  };
  const wanted = nodes.map(({ name }, i) => {
    const centre = earlier.centres?.get(name);
    return centre ? centredOn(centre, sizes[i]) : free?.nodes[i];
  });
  // Those that can stay where they are do so first.
  const fixed = known.flatMap((box) => box ?? []);
  for (const [i, box] of wanted.entries()) if (box && !fixed.some((other) => overlap(box, other))) known[i] ??= box;
  const boxes = nodes.map(
    (_, i) =>
      (known[i] ??= freeSpot(
        wanted[i] ?? besideNeighbours(i),
        known.flatMap((box) => box ?? []),
        wanted[i] ? gap : 2 * gap,
      )),
  );

  const hasMoved = boxes.map(({ x, y }, i) => !free || Math.hypot(x - free.nodes[i].x, y - free.nodes[i].y) > 0.01);
  const moved = boxes.filter((_, i) => hasMoved[i]);
  const curves = ends.map(([from, to], i) => {
    if (free && !hasMoved[from] && !hasMoved[to] && collisionsOf(free.edges[i], moved) === 0) return free.edges[i];
    if (isLarge(view)) return curveBetween(boxes[from], boxes[to]);
    const others = boxes.filter((_, node) => node !== from && node !== to);
    const hasReverse = ends.some(([back, forth]) => back === to && forth === from);
    return routeAround(boxes[from], boxes[to], others, edges[i].kind === 'hidden' || (hasReverse && from > to));
  });
  const bounds = grown(boundsOf([...boxes, ...curves.flatMap((curve) => pointsAlong(curve, 8))]), 8);
  return { ...bounds, unit, nodes: boxes, edges: curves };
}

/** Once most nodes have places, where ELK would put the others says nothing. */
export function needsElk({ nodes }: GraphView): boolean {
  return nodes.filter(({ position }) => position).length <= nodes.length / 2;
}
