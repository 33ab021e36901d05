import { whole } from '../wording/phrases.js';
import type { Progress } from './progress.js';

export function describeProgress({ message, secondsLeft }: Progress): string {
  if (secondsLeft === undefined) return message;
  const left = secondsLeft < 55 ? `${5 * Math.ceil(Math.max(secondsLeft, 1) / 5)} s` : `${whole(secondsLeft / 60)} min`;
  return `${message}; about ${left} left`;
}
