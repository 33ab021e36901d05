/** Bounds, far above real use, past which input gets a `limit` error and not a hang or a crash. */
export const limits = {
  /** Of a node from the origin. */
  place: 1e9,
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
  dataRows: 20_000_000,
  dataColumns: 50_000,
  /** Rows times the columns that are kept, or that a design has. */
  dataCells: 400_000_000,
  cellBytes: 100_000,
  recordBytes: 2 ** 23,
  /** Unpacked bytes of a text file; of a Parquet or Stata file, which is held whole; and of a workbook. */
  streamedBytes: 2 ** 33,
  heldBytes: 2 ** 30,
  workbookBytes: 2 ** 28,
  /** How many times its own size a gzipped file may unpack to, once that is over 64 MiB. */
  packingRatio: 200,
  simulatedRows: 10_000_000,
  /** Rows times variables, when simulated data are held in memory. */
  simulatedCells: 100_000_000,
  /** Steps back that a lag reaches, ahead that a plan does, and in a simulated unit. */
  lag: 100,
  horizon: 1000,
  steps: 100_000,
  /** The declared height or width of an image, and the pixels of a file before it is resized. */
  imageSide: 256,
  filePixels: 64_000_000,
  /** Rows in a batch whose pairs are all compared; and differences of two numbers in a search for neighbours. */
  pairedBatch: 8192,
  neighbourWork: 2e12,
  jobs: 256,
  repeats: 100_000,
  seed: 2 ** 32 - 1,
} as const;
