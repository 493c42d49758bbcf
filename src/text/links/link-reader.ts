// Reads links as lexalign and other tools write them. docs/links.md lists the forms.
import { recordOf } from '../corpus/layout/json-records.js';
import { joinTokens } from '../corpus/raw-side.js';
import { quote } from '../../errors.js';
import { cellsOf, quotingOf } from '../../runtime/files/cells.js';
import { LineReader } from '../../runtime/files/line-reader.js';
import { fromGiza, isGiza } from './giza.js';
import { link, MAX_POSITION, type LinksBuilder } from './links.js';
import type { TokenPair } from './pair-tokens.js';

const [SPACE, DASH, ZERO, NINE] = Buffer.from(' -09');
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+|inf|nan)(e[-+]?\d+)?$/i;
/** `i?j` and `ipj` are possible links, not sure ones. A score may follow. */
const LINK = /^(\d+)([-?pP])(\d+)(?::[-+.\deE]+)?$/;

export type LinkVisitor = (link: number, sure: boolean) => void;

export class LinkReader {
  /** What stood before the last visited line's links, if that was a whole number. */
  id: number | undefined;
  /** The tokens that the last line's links count, if it has them. */
  tokens: TokenPair | undefined;
  /** The last line's `sourceSpans` and `targetSpans`, as its JSON has them. */
  spans: unknown[] = [];

  private constructor(
    readonly lines: LineReader,
    /** Whether the first line has tokens. */
    readonly hasTokens: boolean,
    /** Where other columns stand beside the links, which of them has the links. */
    private readonly column?: number,
    /** GIZA writes a direction's own source first. */
    readonly isGiza = false,
  ) {}

  /** The reader owns `lines` from here on. This waits only for the first line, so a pipe is not held up. */
  static async over(lines: LineReader): Promise<LinkReader> {
    const sample = await lines.sample('line');
    if (isGiza(sample))
      return new LinkReader(new LineReader(lines.name, fromGiza(lines)), false, 0, true);
    const columns = sample
      .filter((line) => line.includes('\t'))
      .map((line) => columnsOf(line))
      .filter((cells) => !cells.every(areLinks))
      .map((cells) => cells.findLastIndex((words) => words.length > 0 && areLinks(words)));
    const column = Math.max(-1, ...columns);
    const hasTokens = tokensIn(recordIn(sample[0])) !== undefined;
    return new LinkReader(lines, hasTokens, column < 0 ? undefined : column);
  }

  static open(path: string): Promise<LinkReader> {
    return LinkReader.over(LineReader.open(path));
  }

  /** Adds the current line to `builder`. */
  readInto(builder: LinksBuilder): void {
    if (readPlainLinks(this.lines, builder)) this.tokens = undefined;
    else this.visit((found) => builder.add(found));
    builder.endLine();
  }

  /** Calls `visit` for each link on the current line. */
  visit(visit: LinkVisitor): void {
    const { lines } = this;
    const text = lines.text();
    const record = recordIn(text);
    const id = /^\s*"?(\d+)"?(\s|$)/.exec(text)?.[1];
    const words = record ? this.jsonWords(record) : this.linkWords(text);
    this.id = id === undefined ? undefined : Number(id);
    const tokens = tokensIn(record);
    this.tokens = tokens?.every((side) => side.length > 0) ? tokens : undefined;
    this.spans = [record?.sourceSpans, record?.targetSpans];
    visitLinks(lines, words, visit);
  }

  private jsonWords(record: { links?: unknown }): string[] {
    const { links } = record;
    if (typeof links === 'string') return wordsOf(links);
    if (!Array.isArray(links)) throw this.lines.error('its JSON has no "links"');
    return links.map((item) => (Array.isArray(item) ? item.join('-') : String(item)));
  }

  private linkWords(text: string): string[] {
    const cells = columnsOf(text);
    if (this.column !== undefined && (cells.length > 1 || !text.includes('|||'))) {
      // An editor may have trimmed the tab before an empty column.
      const isId = !areLinks(cells[0]) && /\d\S*\s*$/.test(text);
      if (cells.length > 1 || isId) return cells.at(this.column) ?? [];
    }
    if (cells.every(areLinks)) return cells.flat();
    const fields = text.includes('|||') ? text.split('|||').map(wordsOf) : cells;
    // Scores may follow the links, and an id or the sentences may come before them.
    const last = fields.findLastIndex(
      (words, k) => k === 0 || words.length === 0 || !words.every((word) => NUMBER.test(word)),
    );
    const words = fields[last];
    return last === 0 && words.length > 1 && /^\d+$/.test(words[0]) ? words.slice(1) : words;
  }
}

function recordIn(line = ''): Record<string, unknown> | undefined {
  return /^\s*\{/.test(line) ? (recordOf(line) as Record<string, unknown> | undefined) : undefined;
}

/** A record's lists of tokens, spelled as a corpus spells them, with no space inside a token. */
function tokensIn(record?: Record<string, unknown>): TokenPair | undefined {
  const sides = [record?.source, record?.target];
  const isList = (side: unknown): side is string[] =>
    Array.isArray(side) && side.every((token) => typeof token === 'string');
  if (!sides.every(isList)) return undefined;
  return sides.map((side) => (side.length > 0 ? joinTokens(side).split(' ') : []));
}

function columnsOf(line: string): string[][] {
  const cells = quotingOf(line) === 'cells' ? cellsOf(line, '\t') : undefined;
  return (cells ?? line.split('\t')).map(wordsOf);
}

export function wordsOf(text: string): string[] {
  return text.match(/\S+/g) ?? [];
}

function areLinks(words: readonly string[]): boolean {
  return words.every((word) => LINK.test(word));
}

export function visitLinks(lines: LineReader, words: readonly string[], visit: LinkVisitor): void {
  for (const word of words) {
    const match = LINK.exec(word);
    if (!match) throw lines.error(`${quote(word)} is not a link such as 3-4`);
    visit(checkedLink(lines, Number(match[1]), Number(match[3])), match[2] === '-');
  }
}

export function checkedLink(lines: LineReader, source: number, target: number): number {
  if (Math.max(source, target) > MAX_POSITION) {
    throw lines.error(`link ${source}-${target} is past the limit of position ${MAX_POSITION}`);
  }
  return link(source, target);
}

const plainLinks: number[] = [];

/** Takes a line of nothing but `i-j` between single spaces, without making a string of each. */
function readPlainLinks({ bytes, start, end }: LineReader, builder: LinksBuilder): boolean {
  let count = 0;
  for (let at = start, source = 0, wantsTarget = false; at < end; at++) {
    let number = 0;
    let digits = 0;
    for (; at < end && bytes[at] >= ZERO && bytes[at] <= NINE; at++, digits++) {
      number = 10 * number + bytes[at] - ZERO;
    }
    const endsWell = wantsTarget
      ? at === end || bytes[at] === SPACE
      : at + 1 < end && bytes[at] === DASH;
    if (digits === 0 || number > MAX_POSITION || !endsWell) return false;
    if (wantsTarget) plainLinks[count++] = link(source, number);
    source = number;
    wantsTarget = !wantsTarget;
  }
  for (let k = 0; k < count; k++) builder.add(plainLinks[k]);
  return true;
}
