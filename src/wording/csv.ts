import Papa from 'papaparse';

/** Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export function csvOfRows(rows: unknown[][]): string {
  return `${Papa.unparse(rows, { newline: '\n', escapeFormulae: /^[=+\-@\t\r]/ })}\n`;
}

export function csvOf(fields: string[], data: unknown[][]): string {
  return csvOfRows([fields, ...data]);
}
