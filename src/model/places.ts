import type { Position } from './model.js';

/** Without the noise that arithmetic leaves in the last digits. */
export function writePosition(position: Position, separator = ', '): string {
  return position.map((own) => String(Number(own.toPrecision(10)))).join(separator);
}
