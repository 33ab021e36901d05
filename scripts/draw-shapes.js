// Writes the data of examples/images/shapes.scm: discs, squares and crosses of many sizes, places and shades.
import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';

const side = 16;
let state = 2026;
const between = (low, high) => low + ((high - low) * (state = (state * 48_271) % 2_147_483_647)) / 2_147_483_647;

/** How far inside each shape a point lies, in pixels. */
const depths = {
  disc: (x, y, size) => size - Math.hypot(x, y),
  square: (x, y, size) => 0.9 - Math.abs(Math.max(x, y) - size + 0.9),
  cross: (x, y, size) => Math.min(size - Math.max(x, y), 1.1 - Math.min(x, y)),
};

const places = Array.from({ length: side * side }, (_, i) => [i % side, Math.floor(i / side)]);
const lines = Array.from({ length: 1500 }, (_, row) => {
  const [shape, depth] = Object.entries(depths)[row % 3];
  const [size, across, down, shade] = [between(3.5, 5.5), between(5.5, 9.5), between(5.5, 9.5), between(130, 255)];
  const pixels = places.map(([x, y]) => depth(Math.abs(x - across), Math.abs(y - down), size) + 0.5);
  return [shape, ...pixels.map((cover) => Math.round(shade * Math.min(Math.max(cover, 0), 1)))].join();
});
const header = ['shape', ...places.map((_, i) => `p${i}`)].join();
writeFileSync('examples/images/shapes.csv.gz', gzipSync(`${[header, ...lines].join('\n')}\n`, { level: 9 }));
