// Writes the pairs that `filter` keeps, all in the layout of the corpus's first shard.
import { isDeepStrictEqual } from 'node:util';
import { cellsIn, fieldsOf, type Fields } from '../text/corpus/layout/fields.js';
import type { Cells, Layout } from '../text/corpus/layout/layout.js';
import { textOf, type Span } from '../text/corpus/layout/separator.js';
import { CLOSES, OPENS } from '../text/corpus/layout/xml-units.js';
import { joinTokens } from '../text/corpus/raw-side.js';
import { LexalignError, quote } from '../errors.js';
import { plainName } from '../runtime/files/headers.js';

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

export function writerLike(first: Layout, onWarning?: (message: string) => void): PairWriter {
  const format = first.kind === 'json' ? first.madeFrom?.format : undefined;
  if (format === 'PO' || format === 'CoNLL')
    throw new LexalignError(
      `filter cannot write ${format}; apply --scores --jsonl gives each pair's quality`,
    );
  return format ? new XmlWriter(format, first.head) : new RowWriter(first, onWarning);
}

const LINE_END = Buffer.from('\n');

class RowWriter implements PairWriter {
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
    if (
      (layout.kind === 'json' || cells.some((cell, k) => cell && isLost(k))) &&
      this.warned.size < this.warned.add(name).size
    )
      this.onWarning?.(
        `${name}: its pairs are written in the first shard's layout, without any fields that this lacks`,
      );
    if (first.kind === 'json') {
      const record = /^\d+$/.test(first.texts[0][0]) ? [] : {};
      if (first.id?.length === 1) setAt(record, first.id[0], id);
      first.texts.forEach((path, k) => setAt(record, path, values[k]));
      return JSON.stringify(record);
    }
    if (first.kind === 'lines') {
      const text = sides.map(inOneLine).join(first.separator === 'tab' ? '\t' : ' ||| ');
      return first.id === 'tag'
        ? `<seg id="${id}">${text}</seg>`
        : first.id
          ? `${id}\t${text}`
          : text;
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
  return Array.from({ length: first.width }, (_, k) =>
    names && ownNames
      ? ownNames.indexOf(names[k])
      : own.width === first.width && !own.texts.includes(k)
        ? k
        : -1,
  );
}

function setAt(record: object, [key, ...rest]: readonly string[], value: unknown): void {
  const inner =
    rest.length === 0
      ? value
      : Object.hasOwn(record, key)
        ? (Reflect.get(record, key) as object)
        : {};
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

const EMPTY_ELEMENT = new RegExp(`\\s*${OPENS}[^${OPENS}${CLOSES}]*${CLOSES}`, 'g');
const MARKS = new RegExp(`[${OPENS}${CLOSES}]`, 'g');

/** Later shards add their units to the first one's `body`, or their files to its `xliff`. */
class XmlWriter implements PairWriter {
  private readonly container: RegExp;
  /** The first shard's start tag of the container, and its XML from the end tag on. */
  private frame: { startTag: string; tail?: string } | undefined;
  /** The XML since the last unit that was written. */
  private held = '';
  private shards = 0;
  private isBetweenShards = true;

  constructor(
    private readonly format: string,
    head = '',
  ) {
    this.container = new RegExp(
      `<(/?)(?:\\w+:)?${format === 'TMX' ? 'body' : 'xliff'}\\b[^>]*>`,
      'g',
    );
    // A first shard without units is all head.
    if (head) this.hold(this.leaveShard(this.enterShard(head, '')));
  }

  write({ name, layout, lines }: ShardLines, isChosen: readonly boolean[]): string {
    if (layout.kind !== 'json' || layout.madeFrom?.format !== this.format) throw this.misfit(name);
    return lines
      .map((line, k) => {
        const [before, own, after] = (JSON.parse(textOf(line)) as string[]).slice(3) as [
          string,
          string,
          string?,
        ];
        this.hold(this.isBetweenShards ? this.enterShard(before, name) : before);
        const text = isChosen[k] ? this.release() + own : '';
        if (!isChosen[k]) this.held = this.held.trimEnd();
        if (after !== undefined) this.hold(this.leaveShard(after));
        return text;
      })
      .join('');
  }

  end(): string {
    return this.release() + (this.frame?.tail ?? '');
  }

  private enterShard(before: string, name: string): string {
    const { 0: startTag, index } = [...before.matchAll(this.container)].at(0) ?? {
      0: '',
      index: 0,
    };
    this.isBetweenShards = false;
    this.frame ??= { startTag };
    // All that is written is UTF-8.
    if (this.shards++ === 0)
      return before.replace(/^(<\?xml[^>]*\sencoding\s*=\s*["'])[^"']*/, '$1UTF-8');
    // The root declares XLIFF's version, its namespaces and, in version 2, its languages.
    if (startTag !== this.frame.startTag) throw this.misfit(name);
    return before.slice(index + startTag.length).trimStart();
  }

  private leaveShard(after: string): string {
    const index =
      [...after.matchAll(this.container)].findLast((tag) => tag[1])?.index ?? after.length;
    if (this.frame) this.frame.tail ??= after.slice(index);
    this.isBetweenShards = true;
    return after.slice(0, index);
  }

  private hold(xml: string): void {
    // The files of one XLIFF 2 document must have different ids.
    this.held +=
      this.shards > 1
        ? xml.replace(/(<(?:\w+:)?file\s(?:[^>]*\s)?id=["'][^"']*)/g, `$1-${this.shards}`)
        : xml;
    for (let length = Infinity; xml.includes(CLOSES) && this.held.length < length;) {
      length = this.held.length;
      this.held = this.held.replace(EMPTY_ELEMENT, '');
    }
  }

  private release(): string {
    const xml = this.held.replace(MARKS, '');
    this.held = '';
    return xml;
  }

  private misfit(name: string): LexalignError {
    return new LexalignError(
      `${name} cannot be written into the first shard's ${this.format}, which starts with ${quote(this.frame?.startTag ?? '')}; filter it by itself`,
    );
  }
}
