// Takes a line apart by its layout.
import { cellsOf, isFilled, isRare, quotingOf } from '../../../runtime/files/cells.js';
import { ABSENT } from '../skipped-lines.js';
import { idAt, isTooDeep, recordOf, TOO_DEEP, valueAt } from './json-records.js';
import type { Cells, Json, Layout, Lines } from './layout.js';
import { isBlank, isEmpty, spanOf, splitLine, textOf, trim, type Span } from './separator.js';

/** Running text, or tokens that are given one by one. */
export type Text = Span | readonly string[];

export interface Fields {
  /** None for a line that cannot be used. */
  texts: readonly Text[];
  fault?: string;
  id?: string | number;
  wasQuoted?: boolean;
}

/** The shared task's `<s snum=1> … </s>`, and the `<seg id="1">` of translation test sets. */
export const TAGGED = /^\s*<(s|seg) +(?:snum|id)=["']?([^\s"'>]+)[^>]*>(.*)<\/\1>\s*$/is;

const TAB = 0x09;
const QUOTE = 0x22;

export const HEADER_TURNED = 'the header again, with its columns in another order';

export function fieldsOf(line: Span, layout: Layout): Fields {
  if (layout.kind === 'lines') return layout.id ? afterId(line, layout) : sidesOf(line, layout);
  if (isEmpty(line)) return failing(ABSENT.text);
  return layout.kind === 'json'
    ? jsonFields(textOf(line), layout)
    : cellFields(textOf(line), layout);
}

function failing(fault: string, id?: Fields['id']): Fields {
  return { texts: [], fault, id };
}

function sidesOf(line: Span, { separator, quotes }: Lines): Fields {
  if (separator && isEmpty(line)) return failing(ABSENT.text);
  const texts = separator ? splitLine(line, separator) : [line];
  if (quotes && (typeof texts === 'string' || texts.some(startsWithQuote))) {
    const row = textOf(line);
    const cells = quotingOf(row) === 'cells' ? cellsOf(row, '\t')?.filter(isFilled) : undefined;
    if (cells?.length === (separator ? 2 : 1)) return { texts: cells.map(spanOf), wasQuoted: true };
    if (cells && typeof texts !== 'string') return failing(ABSENT.side);
  }
  return typeof texts === 'string' ? failing(texts) : { texts };
}

function startsWithQuote({ bytes, start, end }: Span): boolean {
  while (start < end && isBlank(bytes[start])) start++;
  return bytes[start] === QUOTE;
}

function afterId(line: Span, layout: Lines): Fields {
  if (isEmpty(line)) return failing(ABSENT.text);
  if (layout.id === 'tag') {
    const match = TAGGED.exec(textOf(line));
    if (!match)
      return failing(/^\s*<[^>]*>\s*$/.test(textOf(line)) ? ABSENT.text : 'no tag around its text');
    return { ...sidesOf(trim(spanOf(match[3])), layout), id: match[2] };
  }
  const { bytes, start, end } = line;
  const tab = start + bytes.subarray(start, end).indexOf(TAB);
  if (tab < start) return failing('no tab after an id', textOf(trim(line)));
  const id = textOf(trim({ bytes, start, end: tab }));
  return { ...sidesOf({ bytes, start: tab + 1, end }, layout), id };
}

/** Undefined if a quote is never closed. */
export function cellsIn(
  row: string,
  { delimiter, quotes }: Pick<Cells, 'delimiter' | 'quotes'>,
): string[] | undefined {
  if (delimiter === '|||') return row.split(/ ?\|\|\| ?/);
  const isQuoted = quotes && (!isRare(delimiter) || quotingOf(row, delimiter) === 'cells');
  return isQuoted ? cellsOf(row, delimiter) : row.split(delimiter);
}

function cellFields(row: string, layout: Cells): Fields {
  const { texts, width, names } = layout;
  const cells = cellsIn(row, layout);
  if (!cells) return failing('a quote that is never closed');
  const id = layout.id?.map((column) => cells.at(column)?.trim()).join(' ');
  if (!layout.mayBeWider && cells.slice(width).some(isFilled))
    return failing(`more than ${width} columns`, id);
  // Files that were joined with `cat` keep their headers.
  if (
    names &&
    cells.length === width &&
    cells.every((cell) => names.includes(cell.trim())) &&
    new Set(cells).size === new Set(names).size
  )
    return failing(
      cells.every((cell, k) => cell.trim() === names[k]) ? ABSENT.header : HEADER_TURNED,
    );
  return { texts: texts.map((column) => spanOf(cells.at(column) ?? '')), id };
}

function jsonFields(line: string, layout: Json): Fields {
  const record = recordOf(line);
  if (!record) return failing('no JSON object');
  if (isTooDeep(record)) return failing(TOO_DEEP);
  const ids = (layout.id ?? [])
    .map((path) => idAt(line, record, path))
    .filter((part) => typeof part === 'string' || typeof part === 'number');
  const id = ids.length > 1 ? ids.join(' ') : ids.at(0);
  if (layout.madeFrom && valueAt(record, ['0']) === null) return failing(ABSENT.translation, id);
  const texts = layout.texts.map((path) => jsonText(valueAt(record, path) ?? ''));
  return texts.every((text) => text !== undefined)
    ? { texts, id }
    : failing('a side that is neither text nor a list of tokens', id);
}

function jsonText(value: unknown): Text | undefined {
  if (typeof value === 'string' || typeof value === 'number') return spanOf(String(value));
  const isTokens = Array.isArray(value) && value.every((token) => typeof token === 'string');
  return isTokens ? value : undefined;
}
