/** A table whose figures are already text, with the digits that they are shown with. */
export interface TextTable {
  headers: string[];
  rows: string[][];
}

/** Columns of figures go to the right, and all others to the left. */
export function isNumeric({ rows }: TextTable, column: number): boolean {
  return rows.every((row) => /^(–|-?[\d.]+(e[-+]?\d+)?%?)$/.test(row[column]));
}

export function formatTable(table: TextTable): string {
  const lines = [table.headers, ...table.rows];
  const pads = table.headers.map((_, k) => {
    const width = lines.reduce((widest, line) => Math.max(widest, line[k].length), 0);
    return isNumeric(table, k)
      ? (cell: string) => cell.padStart(width)
      : (cell: string) => cell.padEnd(width);
  });
  const format = (line: string[]): string => line.map((cell, k) => pads[k](cell)).join('  ');
  return lines.map((line) => format(line).trimEnd()).join('\n');
}

/** Never "-0.00". */
export function fixed(value: number, digits: number): string {
  return Number(value.toFixed(digits)).toFixed(digits);
}

export function showInterval(ends: readonly number[]): string {
  return ends.map((end) => fixed(end, 2)).join(' to ');
}
