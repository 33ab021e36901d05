// Training curves of fits that have several stages.
import type { TrainingCurve } from '../tasks/progress.js';

export const bestLossOf = ({ losses, bestEpoch }: TrainingCurve): number =>
  losses[bestEpoch - 1].validation ?? Infinity;

export function followedBy(first: TrainingCurve, second: TrainingCurve, isBetter: boolean): TrainingCurve {
  const before = first.losses.length;
  return {
    losses: [...first.losses, ...second.losses.map((losses) => ({ ...losses, epoch: before + losses.epoch }))],
    bestEpoch: isBetter ? before + second.bestEpoch : first.bestEpoch,
  };
}
