import Papa from 'papaparse';

/** Text that a spreadsheet would take for a formula gets a leading apostrophe. */
export function csvOf(fields: string[], data: unknown[][]): string {
  return `${Papa.unparse({ fields, data }, { newline: '\n', escapeFormulae: true })}\n`;
}
