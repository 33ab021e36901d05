export const defaultSeed = 1;

/** Mixes the bits of a 32-bit word (the finaliser of MurmurHash3). */
export function mix(word: number): number {
  let bits = Math.imul(word ^ (word >>> 16), 0x85ebca6b);
  bits = Math.imul(bits ^ (bits >>> 13), 0xc2b2ae35);
  return (bits ^ (bits >>> 16)) >>> 0;
}

/** The seed of a named stream, so that no use of randomness disturbs another. */
export function deriveSeed(seed: number, ...labels: (string | number)[]): number {
  let state = mix(seed + 0x9e3779b9);
  for (const character of labels.join('/')) state = mix(state + 0x9e3779b9 + (character.codePointAt(0) ?? 0));
  return state;
}
