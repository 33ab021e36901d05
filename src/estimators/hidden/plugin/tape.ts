/** A number, and what it was made from. */
export interface Traced {
  value: number;
  /** The derivative of the final result in this number, once `differentiate` has run. */
  slope: number;
  inputs: [Traced, number][];
}

/** Arithmetic that can be differentiated backwards. */
export class Tape {
  private readonly made: Traced[] = [];

  get length(): number {
    return this.made.length;
  }

  number(value: number, inputs: Traced['inputs'] = []): Traced {
    const traced = { value, slope: 0, inputs };
    this.made.push(traced);
    return traced;
  }

  sum(terms: Traced[]): Traced {
    return this.number(
      terms.reduce((total, { value }) => total + value, 0),
      terms.map((term) => [term, 1]),
    );
  }

  product(a: Traced, b: Traced): Traced {
    return this.number(a.value * b.value, [
      [a, b.value],
      [b, a.value],
    ]);
  }

  ratio(top: Traced, bottom: Traced): Traced {
    return this.number(top.value / bottom.value, [
      [top, 1 / bottom.value],
      [bottom, -top.value / bottom.value ** 2],
    ]);
  }

  differentiate(result: Traced): void {
    for (const traced of this.made) traced.slope = Number(traced === result);
    for (const { slope, inputs } of this.made.toReversed())
      if (slope !== 0) for (const [input, partial] of inputs) input.slope += slope * partial;
  }
}
