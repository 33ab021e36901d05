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

/** Where nodes and edges would be, were it not for any places. ELK's layout is one such. */
export interface Start {
  nodes: (Box | undefined)[];
  edges: (Point[] | undefined)[];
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
  /** The least unit that leaves this much between any two. */
  const unitLeaving = (room: number): number => {
    let unit = base;
    for (const [i, a] of placed.entries())
      for (const b of placed.slice(0, i)) {
        const [across, down] = a.position.map((own, axis) => Math.abs(own - b.position[axis]));
        const needed = Math.min(
          ((a.size.width + b.size.width) / 2 + room) / across,
          ((a.size.height + b.size.height) / 2 + room) / down,
        );
        if (needed <= mostStretch * base) unit = Math.max(unit, needed);
      }
    return unit;
  };
  // What was drawn on the canvas has no overlap, and so stays as it was drawn.
  return isUsual && unitLeaving(0) === base ? base : unitLeaving(2 * gap);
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

/** A node that has neither a place nor a start goes beside its neighbours. `fixedUnit` keeps the scale of an earlier picture. */
export function withPlaces(view: GraphView, start: Start = { nodes: [], edges: [] }, fixedUnit?: number): GraphLayout {
  const { nodes, edges } = view;
  const sizes = nodes.map((node, i) => start.nodes[i] ?? sizeOf(node));
  const unit = fixedUnit ?? unitFor(nodes.flatMap(({ position }, i) => (position ? { position, size: sizes[i] } : [])));
  if (nodes.length === 0) return { x: 0, y: 0, width: 1, height: 1, unit, nodes: [], edges: [] };
  const known = nodes.map(
    ({ position }, i) => position && centredOn({ x: unit * position[0], y: unit * position[1] }, sizes[i]),
  );
  const indices = new Map(nodes.map(({ name }, i) => [name, i]));
  const ends = edges.map(({ from, to }) => [indices.get(from) ?? 0, indices.get(to) ?? 0]);

  const besideNeighbours = (node: number): Box => {
    const neighbours = ends.flatMap(
      ([from, to]) => (from === node ? known[to] : to === node ? known[from] : undefined) ?? [],
    );
    const others = neighbours.length > 0 ? neighbours : known.flatMap((box) => box ?? []);
    const bounds = boundsOf(others.length > 0 ? others : [{ x: 0, y: 0 }]);
    return centredOn(
      neighbours.length > 0 ? centreOf(bounds) : { x: centreOf(bounds).x, y: bounds.y + bounds.height + 60 },
      sizes[node],
    );
  };
  const wanted = start.nodes;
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

  const hasMoved = boxes.map((box, i) => box !== wanted[i]);
  const moved = boxes.filter((_, i) => hasMoved[i]);
  const curves = ends.map(([from, to], i) => {
    const kept = start.edges[i];
    if (kept && !hasMoved[from] && !hasMoved[to] && collisionsOf(kept, moved) === 0) return kept;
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
