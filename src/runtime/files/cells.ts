// Rows as spreadsheets save them, for corpora and dictionaries alike.
import type * as Csv from 'csv-parse/sync';
import onDemand from '#dist/src/runtime/files/on-demand.cjs';
import type { RecordEnd } from './line-reader.js';

export type Delimiter = '\t' | ',' | ';' | '|';
export type Rows = readonly (readonly string[])[];

const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const QUOTED = '"[^"]*(?:""[^"]*)*"';
/** Tokenised text has a space inside each of its quotation marks. */
const QUOTED_BY_A_SPREADSHEET = new RegExp(`(?:^|\\t) *(?!"\\s)${QUOTED} *(?=\\t|$)`, 'g');

let csv: typeof Csv | undefined;

/** Excel's way to name the delimiter, in a first line of its own. */
export function declaredDelimiter(line = ''): Delimiter | undefined {
  return /^"?sep=([\t,;|])"?[\t,; ]*$/i.exec(line)?.[1] as Delimiter | undefined;
}

/** Undefined if a quote is opened and never closed. Spaces stay, except around quotes. */
export function cellsOf(row: string, delimiter: Delimiter): string[] | undefined {
  if (!row.includes('"')) return row.split(delimiter);
  csv ??= onDemand.csvParse() as typeof Csv;
  const padded = [`${delimiter} "`, `" ${delimiter}`].some((mark) => row.includes(mark));
  for (const trim of padded || /^ +"|"[ \r]+$/.test(row) ? [true, false] : [false]) {
    try {
      // `row` is exactly one record, so the parser gets a record delimiter that never occurs.
      return csv.parse(row, { delimiter, trim, relax_quotes: true, record_delimiter: '\0\n\0' })[0];
    } catch (error) {
      if (!(error instanceof csv.CsvError)) throw error;
    }
  }
  return undefined;
}

/** Text seldom has a tab or a bar. So a file with one of those delimiters often quotes no cell, and its quotation marks are text. */
export function isRare(delimiter: Delimiter): boolean {
  return delimiter === '\t' || delimiter === '|';
}

/** Whether a row's quotation marks are `text`, or quote its `cells`. A spreadsheet writes none outside a quoted cell. */
export function quotingOf(row: string, delimiter: Delimiter = '\t'): 'none' | 'text' | 'cells' {
  if (!row.includes('"')) return 'none';
  return row.replaceAll(delimiter, '\t').replace(QUOTED_BY_A_SPREADSHEET, '').includes('"')
    ? 'text'
    : 'cells';
}

/**
 * Finds the end of a row, which a line feed inside a quoted cell is not. With tabs or bars, a quotation
 * mark may instead be text that opens in one row and closes in another. It is taken for text if the
 * supposed cell holds a delimiter, or if the row would get more cells than `width`.
 */
export function rowEnd(delimiter: Delimiter, width = Infinity): RecordEnd {
  const mark = delimiter.charCodeAt(0);
  const mayBeText = isRare(delimiter);
  let quote = { bytes: new Uint8Array(0) as Uint8Array, at: 0 };
  return (bytes, start, last) => {
    const lineEnd = bytes.indexOf(LF, start);
    if (quote.bytes !== bytes || quote.at < start)
      quote = { bytes, at: bytes.indexOf(QUOTE, start) >>> 0 };
    if (lineEnd < quote.at) return lineEnd;
    for (let [at, cells] = [start, 1]; ; at++, cells++) {
      while (bytes[at] === SPACE) at++;
      if (bytes[at] === QUOTE) {
        let end = afterClosingQuote(bytes, at);
        if (mayBeText && end > lineEnd && bytes.subarray(at, end).includes(mark)) return lineEnd;
        while (bytes[end] === SPACE || bytes[end] === CR) end++;
        if (end >= bytes.length && !last) return -1;
        // Otherwise the quotation mark is text.
        if (end === bytes.length || bytes[end] === mark || bytes[end] === LF) at = end;
      }
      while (at < bytes.length && bytes[at] !== mark && bytes[at] !== LF) at++;
      if (mayBeText && cells > width) return lineEnd;
      if (bytes[at] !== mark) return at < bytes.length ? at : -1;
    }
  };
}

/** The position after the closing quote, or one past the end of `bytes` if the cell is not closed. */
function afterClosingQuote(bytes: Uint8Array, opening: number): number {
  let at = bytes.indexOf(QUOTE, opening + 1);
  while (at >= 0 && bytes[at + 1] === QUOTE) at = bytes.indexOf(QUOTE, at + 2);
  return at < 0 ? bytes.length + 1 : at + 1;
}

/** Joins the lines that make one row. */
export function rowsOf(lines: readonly string[], delimiter: Delimiter, width?: number): string[] {
  const bytes = Buffer.from(`${lines.join('\n')}\n`);
  const endOf = rowEnd(delimiter, width);
  const rows: string[] = [];
  for (let start = 0; start < bytes.length;) {
    const end = endOf(bytes, start, true);
    rows.push(bytes.toString('utf8', start, end));
    start = end < 0 ? bytes.length : end + 1;
  }
  return rows;
}

/** The number of cells that most rows have, and the fraction of rows that have it. Empty rows do not count. */
export function usualWidth(rows: Rows): { width: number; fraction: number } {
  const counts = new Map<number, number>();
  const filled = rows.filter((cells) => cells.some(isFilled));
  for (const { length } of filled) counts.set(length, (counts.get(length) ?? 0) + 1);
  const [[width, count] = [0, 0]] = [...counts].sort((a, b) => b[1] - a[1] || b[0] - a[0]);
  return { width, fraction: count / (filled.length || 1) };
}

export function isFilled(cell = ''): boolean {
  return /\S/.test(cell);
}

export function fractionOf<Item>(items: readonly Item[], holds: (item: Item) => boolean): number {
  return items.filter(holds).length / items.length;
}
