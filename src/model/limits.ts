/** Bounds, far above real use, past which input gets a `limit` error and not a hang or a crash. */
export const limits = {
  /** Characters in a model file. */
  modelSize: 2_000_000,
  variables: 20_000,
  edges: 200_000,
  /** Brackets, signs, powers and `if`s open at once. */
  expressionDepth: 40,
  /** Operators in one expression. */
  expressionSize: 1_000,
  /** The highest power in an adjustment term. */
  power: 10,
  /** Columns of a design matrix, once categories and terms are expanded. */
  designColumns: 2_000,
  simulatedRows: 10_000_000,
  /** Rows times variables, when simulated data are held in memory. */
  simulatedCells: 100_000_000,
  seed: 2 ** 32 - 1,
} as const;
