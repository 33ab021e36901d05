/** A value for each step of training, from the share of the planned steps that are done. */
export type Schedule = (progress: number) => number;

export function constant(value: number): Schedule {
  return () => value;
}

/** From `start` to `end` in a straight line, arriving when `share` of the steps are done. */
export function ramp(start: number, end: number, share = 1): Schedule {
  return (progress) => start + (end - start) * Math.min(progress / share, 1);
}

/** A straight rise to `peak` over the first `warmUp` of the steps, then half a cosine down to zero. */
export function cosineDecay(peak: number, warmUp = 0): Schedule {
  return (progress) =>
    progress < warmUp
      ? (peak * progress) / warmUp
      : (peak * (1 + Math.cos((Math.PI * (progress - warmUp)) / (1 - warmUp)))) / 2;
}
