export type Column = NumberColumn | TextColumn;

/** A column whose cells are all numbers. NaN is a missing value. */
export interface NumberColumn {
  name: string;
  numbers: Float64Array;
}

/** A column with each distinct cell kept once. */
export interface TextColumn {
  name: string;
  /** Distinct cells, trimmed, in order of first appearance. */
  cells: string[];
  /** For each row, an index into `cells`, or −1 for a missing value. */
  codes: Int32Array;
}

export interface Table {
  /** The file as the user wrote it, for messages. */
  shown: string;
  sha256: string;
  header: string[];
  rows: number;
  column(index: number): Column;
  /** Where a row is, for messages: `row 4 (line 5) of a.csv`. */
  place(row: number): string;
}

const missingMarks = new Set(['', 'NA', 'N/A', 'NaN', 'nan', '.', '#N/A', 'null', 'NULL']);

export function columnOf(name: string, rows: number, cellAt: (row: number) => string): TextColumn {
  const indices = new Map<string, number>();
  const codes = new Int32Array(rows);
  for (let row = 0; row < rows; row++) {
    const cell = cellAt(row).trim().normalize('NFC');
    if (!missingMarks.has(cell) && !indices.has(cell)) indices.set(cell, indices.size);
    codes[row] = indices.get(cell) ?? -1;
  }
  return { name, cells: [...indices.keys()], codes };
}

export function asText(column: Column): TextColumn {
  return 'cells' in column
    ? column
    : columnOf(column.name, column.numbers.length, (row) => String(column.numbers[row]));
}

const decimal = /^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$/;

/** The number that a cell spells, or NaN. */
export function numberIn(cell: string): number {
  const value = decimal.test(cell) ? Number(cell) : NaN;
  return Number.isFinite(value) ? value : NaN;
}
