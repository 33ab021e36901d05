/** Blocks start on a cache line. The line of padding after each lets AddressSanitizer see an overrun. */
function footprint(size: number): number {
  return 16 * (Math.ceil(size / 16) + 1);
}

/** Hands out ranges of addresses, first fit, and joins them again as they come back. */
export class Allocator {
  /** Free ranges below `top`, in order. */
  private readonly gaps: { start: number; end: number }[] = [];
  private top: number;
  /** The highest address ever in use. */
  peak: number;

  constructor(first = 0) {
    this.top = this.peak = first;
  }

  allocate(size: number): number {
    const needed = footprint(size);
    const index = this.gaps.findIndex(({ start, end }) => end - start >= needed);
    if (index < 0) {
      this.top += needed;
      this.peak = Math.max(this.peak, this.top);
      return this.top - needed;
    }
    const gap = this.gaps[index];
    gap.start += needed;
    if (gap.start === gap.end) this.gaps.splice(index, 1);
    return gap.start - needed;
  }

  free(address: number, size: number): void {
    const freed = { start: address, end: address + footprint(size) };
    let index = this.gaps.findLastIndex(({ start }) => start < address) + 1;
    if (this.gaps.at(index)?.start === freed.end) freed.end = this.gaps.splice(index, 1)[0].end;
    if (index > 0 && this.gaps[index - 1].end === freed.start) freed.start = this.gaps.splice(--index, 1)[0].start;
    if (freed.end === this.top) this.top = freed.start;
    else this.gaps.splice(index, 0, freed);
  }
}
