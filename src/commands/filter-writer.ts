// Writes the lines or rows that `filter` keeps, all in the layout of the corpus's first shard.
import { isDeepStrictEqual } from 'node:util';
import { cellsIn, fieldsOf, type Fields } from '../text/corpus/layout/fields.js';
import type { Cells, Layout } from '../text/corpus/layout/layout.js';
import { textOf, type Span } from '../text/corpus/layout/separator.js';
import { joinTokens } from '../text/corpus/raw-side.js';
import { plainName } from '../runtime/files/headers.js';
import { valueAt } from '../text/corpus/layout/json-records.js';

/** One shard's lines of one file. */
export interface ShardLines {
  readonly name: string;
  readonly layout: Layout;
  readonly lines: readonly Span[];
}

export interface PairWriter {
  /** The text for those of the lines that are chosen. */
  write(shard: ShardLines, isChosen: readonly boolean[]): Uint8Array | string;
  end(): string;
}

const LINE_END = Buffer.from('\n');

export class RowWriter implements PairWriter {
  private head: string;
  private readonly warned = new Set<string>();

  constructor(
    private readonly first: Layout,
    private readonly onWarning?: (message: string) => void,
  ) {
    this.head = first.head ?? '';
  }

  write({ name, layout, lines }: ShardLines, isChosen: readonly boolean[]): Uint8Array {
    const { first, head } = this;
    this.head = '';
    const isAlike = isDeepStrictEqual({ ...layout, head: '' }, { ...first, head: '' });
    const rows = lines
      .filter((_, k) => isChosen[k])
      .flatMap((line) => {
        const fields = isAlike ? undefined : fieldsOf(line, layout);
        // A line that cannot be taken apart is rejected as it stands.
        if (!fields || fields.fault !== undefined)
          return [line.bytes.subarray(line.start, line.end), LINE_END];
        return [Buffer.from(this.respell(line, fields, layout, name)), LINE_END];
      });
    return Buffer.concat([Buffer.from(head), ...rows]);
  }

  end(): string {
    return this.head;
  }

  private respell(line: Span, { texts, id = '' }: Fields, layout: Layout, name: string): string {
    const { first } = this;
    const values = texts.map((side) => ('bytes' in side ? textOf(side).trim() : side));
    const sides = values.map((side) => (typeof side === 'string' ? side : joinTokens(side)));
    const cells = layout.kind === 'cells' ? (cellsIn(textOf(line), layout) ?? []) : [];
    const places = first.kind === 'cells' && layout.kind === 'cells' ? placesOf(first, layout) : [];
    const isLost = (k: number): boolean =>
      layout.kind === 'cells' && !layout.texts.includes(k) && !places.includes(k);
    const losesFields = layout.kind === 'json' || cells.some((cell, k) => cell && isLost(k));
    if (losesFields && !this.warned.has(name)) {
      this.warned.add(name);
      this.onWarning?.(
        `${name}: its pairs are written in the first shard's layout, without any fields that this lacks`,
      );
    }
    if (first.kind === 'json') {
      const record = /^\d+$/.test(first.texts[0][0]) ? [] : {};
      if (first.id?.length === 1) setAt(record, first.id[0], id);
      first.texts.forEach((path, k) => setAt(record, path, values[k]));
      return JSON.stringify(record);
    }
    if (first.kind === 'lines') {
      const text = sides.map(inOneLine).join(first.separator === 'tab' ? '\t' : ' ||| ');
      if (first.id === 'tag') return `<seg id="${id}">${text}</seg>`;
      return first.id ? `${id}\t${text}` : text;
    }
    const row = Array.from({ length: first.width }, (_, k) => cells[places[k]] ?? '');
    if (first.id?.length === 1) row[first.id[0]] ||= String(id);
    first.texts.forEach((column, k) => (row[column] = sides[k]));
    return row
      .map((cell) => cellFor(cell, first))
      .join(first.delimiter === '|||' ? ' ||| ' : first.delimiter);
  }
}

/** For each column of `first`, its place in `own`: by name, or by position where one has no header. */
function placesOf(first: Cells, own: Cells): number[] {
  const [names, ownNames] = [first.names, own.names].map((all) => all?.map(plainName));
  return Array.from({ length: first.width }, (_, k) => {
    if (names && ownNames) return ownNames.indexOf(names[k]);
    return own.width === first.width && !own.texts.includes(k) ? k : -1;
  });
}

function setAt(record: object, [key, ...rest]: readonly string[], value: unknown): void {
  const inner = rest.length === 0 ? value : (valueAt(record, [key]) ?? {});
  // Plain assignment would take a field named `__proto__` for the prototype.
  Object.defineProperty(record, key, { value: inner, enumerable: true, configurable: true });
  if (rest.length > 0) setAt(inner as object, rest, value);
}

function inOneLine(text: string): string {
  return text.replace(/[\t\r\n]+/g, ' ');
}

function cellFor(text: string, { delimiter, quotes }: Cells): string {
  if (!quotes) return inOneLine(text);
  const cell = delimiter === '\t' ? text.replaceAll('\t', ' ') : text;
  return /["\r\n]/.test(cell) || cell.includes(delimiter)
    ? `"${cell.replaceAll('"', '""')}"`
    : cell;
}
