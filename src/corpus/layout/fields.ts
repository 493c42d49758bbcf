// Takes a line apart by its layout.
import { cellsOf, isFilled, quotingOf } from '../../files/cells.js';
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

const [TAB, QUOTE] = Buffer.from('\t"');

export function fieldsOf(line: Span, layout: Layout): Fields {
  if (layout.kind === 'lines') return layout.id ? afterId(line, layout) : sidesOf(line, layout);
  if (isEmpty(line)) return failing('no text');
  return layout.kind === 'json'
    ? jsonFields(textOf(line), layout)
    : cellFields(textOf(line), layout);
}

function failing(fault: string, id?: Fields['id']): Fields {
  return { texts: [], fault, id };
}

function sidesOf(line: Span, { separator, quotes }: Lines): Fields {
  if (separator && isEmpty(line)) return failing('no text');
  const texts = separator ? splitLine(line, separator) : [line];
  if (quotes && (typeof texts === 'string' || texts.some(startsWithQuote))) {
    const row = textOf(line);
    const cells = quotingOf(row) === 'cells' ? cellsOf(row, '\t')?.filter(isFilled) : undefined;
    if (cells?.length === (separator ? 2 : 1)) return { texts: cells.map(spanOf), wasQuoted: true };
    if (cells && typeof texts !== 'string') return failing('an empty side');
  }
  return typeof texts === 'string' ? failing(texts) : { texts };
}

function startsWithQuote({ bytes, start, end }: Span): boolean {
  while (start < end && isBlank(bytes[start])) start++;
  return bytes[start] === QUOTE;
}

function afterId(line: Span, layout: Lines): Fields {
  if (isEmpty(line)) return failing('no text');
  if (layout.id === 'tag') {
    const match = TAGGED.exec(textOf(line));
    if (!match) return failing('no tag around its text');
    return { ...sidesOf(trim(spanOf(match[3])), layout), id: match[2] };
  }
  const { bytes, start, end } = line;
  const tab = start + bytes.subarray(start, end).indexOf(TAB);
  if (tab < start) return failing('no tab after an id', textOf(trim(line)));
  const id = textOf(trim({ bytes, start, end: tab }));
  return { ...sidesOf({ bytes, start: tab + 1, end }, layout), id };
}

function cellFields(row: string, { delimiter, quotes, texts, width, ...layout }: Cells): Fields {
  const isQuoted = quotes && (delimiter !== '\t' || quotingOf(row) === 'cells');
  const cells =
    delimiter === '|||'
      ? row.split(/ ?\|\|\| ?/)
      : isQuoted
        ? cellsOf(row, delimiter)
        : row.split(delimiter);
  if (!cells) return failing('a quote that is never closed');
  const id = layout.id === undefined ? undefined : cells.at(layout.id)?.trim();
  if (width !== undefined && cells.slice(width).some(isFilled))
    return failing(`more than ${width} columns`, id);
  return { texts: texts.map((column) => spanOf(cells.at(column) ?? '')), id };
}

function jsonFields(line: string, layout: Json): Fields {
  const record = recordOf(line);
  if (!record) return failing('no JSON object');
  if (isTooDeep(record)) return failing(TOO_DEEP);
  const found = layout.id && idAt(line, record, layout.id);
  const id = typeof found === 'string' || typeof found === 'number' ? found : undefined;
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
