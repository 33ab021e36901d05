/** Keeps control characters in a user's names and cells from acting on the terminal. */
export function printable(text: string): string {
  return text.replace(/(?!\n)\p{Cc}/gu, '\uFFFD');
}

/** The first column is set to the left and the others, which are numbers, to the right. */
export function formatTable(rows: string[][]): string[] {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) =>
    row.map((cell, column) => (column === 0 ? cell.padEnd(widths[0]) : cell.padStart(widths[column]))).join('   '),
  );
}

/** Those that have any lines, indented. */
export function formatParagraphs(paragraphs: string[][]): string {
  return paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.map((line) => `  ${line}`).join('\n'))
    .join('\n\n');
}

export function formatBlock(title: string, paragraphs: string[][]): string {
  return `${title}\n${formatParagraphs(paragraphs)}`;
}
