import { existsSync } from 'node:fs';
import { LexalignError, quote, UsageError } from '../../errors.js';
import { LineReader } from '../../runtime/files/line-reader.js';
import type { FitOptions } from './fit.js';
import { checkedLink, LinkReader, visitLinks, wordsOf } from './link-reader.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';
import { goldAdvice, countedFromOne, hasPositionZero, swapped } from './misreading.js';
import { spellingOf, type TokenPair } from './pair-tokens.js';

/** Reference links, with an entry for each of some lines. Every sure link is also a possible one. */
export interface GoldLinks {
  readonly sure: Links;
  readonly possible: Links;
  /** How far each entry's line is from the first, in rising order. Without these, the lines are consecutive. */
  readonly offsets?: Uint32Array;
}

export interface GoldFile extends GoldLinks, Pick<FitOptions, 'trustLinks' | 'isPartial'> {
  /** Without its `@LINE`. */
  readonly path?: string;
  readonly name: string;
  /** The line it starts at, from 1; a negative one counts from the end. By default it covers the last lines. */
  readonly at?: number;
  /** Whether `at` is only its sentences' own numbering, which may be that of a part at the end. */
  readonly mayBeLast?: boolean;
  /** Where it numbers its sentences: how many come before the first that it has. */
  readonly sentencesBefore?: number;
  /** For each entry, the tokens that its links count, if the file has them. */
  readonly tokens?: readonly (TokenPair | null)[];
}

export const SIDE_ORDERS = ['source-target', 'target-source'] as const;
export type SideOrder = (typeof SIDE_ORDERS)[number];

export interface GoldOptions extends FitOptions {
  /** The position of a sentence's first token. By default it is 0, or 1 in the shared task's format, and the links must bear that out. */
  goldBase?: number;
  goldOrder?: SideOrder;
}

export type GoldLine = [link: number, sure: boolean][];

export interface GoldRow {
  /** Of its corpus line, from 1. */
  readonly number: number;
  readonly links: GoldLine;
  readonly tokens?: TokenPair;
}

const NUMBERED_FORMAT = 2;
export const NUMBERED_START = `# lexalign gold ${NUMBERED_FORMAT}`;
/** A joined file may have a byte-order mark before a later header. */
const NUMBERED_HEADER = /^\ufeff?"?# lexalign gold (\d+)"?\s*$/m;
const MAX_LINE_NUMBER = 2 ** 32 - 1;
const MAX_SENTENCE_NUMBER = 1_000_000;
/** Gold that counts from 0 and has more lines than this links position 0 somewhere. */
const MANY_LINES = 10;
const SHARED_TASK_LINE = /^(\d+)\s+(\d+)\s+(\d+)(?:\s+([SP]))?(?:\s+[\d.]+)?$/i;

/** Reads `FILE` or `FILE@LINE`, as lines of links, with or without line numbers, or in the format of the 2003 shared task. */
export async function readGold(spec: string, options: GoldOptions = {}): Promise<GoldFile> {
  const placed = existsSync(spec) ? null : /^(.+)@(-?\d+)$/.exec(spec);
  const at = placed ? Number(placed[2]) : undefined;
  if (at === 0) throw new UsageError(`${spec}: lines count from 1, or from -1 at the end`);
  const path = placed?.[1] ?? spec;
  const lines = LineReader.open(path);
  const { name } = lines;
  const about = { path, name, trustLinks: options.trustLinks, isPartial: options.isPartial };
  try {
    const sample = await lines.sample();
    if (sample.some((line) => NUMBERED_HEADER.test(line))) {
      if (placed) throw new UsageError(`${name} names its own lines, so it takes no @LINE`);
      return { ...numberedGold(name, await readNumbered(lines)), ...about };
    }
    const first = sample.find((line) => line.trim() !== '') ?? '';
    const isSharedTask = SHARED_TASK_LINE.test(first.trim());
    const read = isSharedTask ? readSharedTask(lines, options) : readLinkLines(lines);
    const { entries, start } = await read;
    const asGiven = toLinks(entries);
    if (asGiven.possible.links.length === 0) throw new LexalignError(`${name}: no gold links`);
    const gold = { ...toLinks(entries, changeFor(name, asGiven, isSharedTask, options)), ...about };
    const sentencesBefore = (start ?? 1) - 1;
    if (at !== undefined) return { ...gold, sentencesBefore, at: at + sentencesBefore };
    if (start) return { ...gold, sentencesBefore, at: start, mayBeLast: true };
    if (
      !options.isPartial &&
      !gold.tokens &&
      linksOfLine(gold.possible, lineCount(gold.possible) - 1).length === 0
    ) {
      options.onWarning?.(
        `${name} ends in a blank line, which counts as the last pair's; FILE@LINE places gold from its start`,
      );
    }
    return gold;
  } finally {
    await lines.close();
  }
}

export async function readGoldIfGiven(
  spec: string | undefined,
  options?: GoldOptions,
): Promise<GoldFile | undefined> {
  return spec === undefined ? undefined : readGold(spec, options);
}

/** The function that makes a link count from 0, source first. `readSharedTask` has already subtracted its base. */
function changeFor(
  name: string,
  { possible }: GoldLinks,
  isSharedTask: boolean,
  { goldBase, goldOrder, isPartial }: GoldOptions,
): (link: number) => number {
  const base = isSharedTask ? 0 : goldBase;
  const hasZero = hasPositionZero(possible);
  if (base === 1 && hasZero) throw new UsageError(`${name} has position 0, despite --gold-base 1`);
  if (base === undefined && !hasZero && !isPartial && new Set(possible.starts).size > MANY_LINES) {
    throw new LexalignError(
      `${name} never links position 0, so it seems to count from 1; ${goldAdvice('--gold-base says if it is 1 or 0')}`,
    );
  }
  const shift = base === 1 ? countedFromOne(0) : 0;
  return (link) => (goldOrder === 'target-source' ? swapped(link - shift) : link - shift);
}

type Entry = Omit<GoldRow, 'number'>;

/** Entries for consecutive lines, with the number of the first if the file names it. */
interface Entries {
  entries: Entry[];
  start?: number;
}

async function readLinkLines(given: LineReader): Promise<Entries> {
  const reader = await LinkReader.over(given);
  const { lines } = reader;
  const entries: Entry[] = [];
  const named: (Entry & { id: number })[] = [];
  while (lines.next() || (await lines.refill())) {
    const links: GoldLine = [];
    reader.visit((link, sure) => links.push([link, sure]));
    entries.push({ links, tokens: reader.tokens });
    if (!lines.isBlank()) named.push({ id: reader.id ?? -1, links });
  }
  // Ids that count the lines, from 0 or from 1 and in any order, name their sentences.
  named.sort((a, b) => a.id - b.id);
  const isCounted = [0, 1].some((first) => named.every(({ id }, k) => id === first + k));
  return isCounted ? { entries: named, start: 1 } : { entries };
}

/**
 * `LINE links` under a header, in any order. From format 2 on, the source's tokens and the target's
 * follow in two more columns. Files may have been joined, so a header may come again.
 */
async function readNumbered(lines: LineReader): Promise<GoldRow[]> {
  const rows: GoldRow[] = [];
  let format = 1;
  while (lines.next() || (await lines.refill())) {
    const text = lines.text();
    const header = NUMBERED_HEADER.exec(text);
    if (header) format = Number(header[1]);
    if (format > NUMBERED_FORMAT)
      throw lines.error(`it has format ${format}, which needs a newer lexalign`);
    if (header || lines.isBlank()) continue;
    const cells = format > 1 ? text.split('\t').map(unquoted) : [text];
    const [first = '', ...words] = wordsOf(cells.slice(0, 2).join(' '));
    const number = /^\d+$/.test(first) ? Number(first) : 0;
    if (number < 1 || number > MAX_LINE_NUMBER)
      throw lines.error(`${quote(first)} is not the number of a corpus line, from 1`);
    const links: GoldLine = [];
    visitLinks(lines, words, (link, sure) => links.push([link, sure]));
    const sides = cells.slice(2, 4).flatMap((cell) => {
      const tokens = cell.match(/[^ ]+/g);
      return tokens ? [tokens] : [];
    });
    if (sides.length === 1) throw lines.error('it has the tokens of only one side');
    rows.push({ number, links, tokens: sides.length > 0 ? sides : undefined });
  }
  return rows;
}

/** A cell with a quote in it is written as spreadsheets write it, so that they can save the file. */
function unquoted(cell: string): string {
  return /^"((?:[^"]|"")*)"$/.exec(cell)?.[1].replaceAll('""', '"') ?? cell;
}

/** A row that comes twice counts once. Rows of two texts may share a number until the corpus tells them apart. */
export function numberedGold(name: string, given: readonly GoldRow[]): GoldFile {
  const rows: GoldRow[] = [];
  const linksIn = ({ links }: GoldRow): string => [...new Set(links.map(String))].sort().join();
  for (const row of given.toSorted((a, b) => a.number - b.number)) {
    let at = rows.length - 1;
    while (rows[at]?.number === row.number && !isSamePair(rows[at], row)) at--;
    if (rows[at]?.number !== row.number) rows.push(row);
    else if (linksIn(rows[at]) !== linksIn(row))
      throw new LexalignError(`${name}: corpus line ${row.number} comes twice, with other links`);
    else if (row.tokens) rows[at] = row;
  }
  const gold = toLinks(rows);
  if (gold.possible.links.length === 0) throw new LexalignError(`${name}: no gold links`);
  const at = rows[0].number;
  return { ...gold, name, at, offsets: Uint32Array.from(rows, ({ number }) => number - at) };
}

function isSamePair({ tokens: first }: GoldRow, { tokens: second }: GoldRow): boolean {
  return !first || !second || spellingOf(first) === spellingOf(second);
}

/** One `sentence source target [S|P] [confidence]` per line. Positions count from 1, and 0 is NULL. */
async function readSharedTask(lines: LineReader, { goldBase }: GoldOptions): Promise<Entries> {
  const gold: Entry[] = [];
  const base = goldBase ?? 1;
  let start = Infinity;
  while (lines.next() || (await lines.refill())) {
    const text = lines.text().trim();
    if (text === '') continue;
    const match = SHARED_TASK_LINE.exec(text);
    if (!match) throw lines.error(`${quote(text)} is not "sentence source target S|P"`);
    const [sentence, source, target] = match.slice(1, 4).map(Number);
    if (sentence > MAX_SENTENCE_NUMBER)
      throw lines.error(`sentence ${sentence} is past the limit of ${MAX_SENTENCE_NUMBER}`);
    if (goldBase === undefined && source === 0 && target === 0) {
      throw lines.error(
        `in this format position 0 is NULL, but this links 0 to 0; ${goldAdvice('if positions count from 0, give --gold-base 0')}`,
      );
    }
    while (gold.length <= sentence) gold.push({ links: [] });
    start = Math.min(start, sentence);
    if (source < base || target < base) continue;
    const sure = match.at(4)?.toUpperCase() !== 'P';
    gold[sentence].links.push([checkedLink(lines, source - base, target - base), sure]);
  }
  // Sentences count from 1, unless there is a sentence 0.
  return { entries: gold.slice(start), start: Math.max(1, start) };
}

function toLinks(
  entries: readonly Entry[],
  change = (link: number) => link,
): GoldLinks & Pick<GoldFile, 'tokens'> {
  const sure = new LinksBuilder();
  const possible = new LinksBuilder();
  for (const { links } of entries) {
    for (const [link, isSure] of links) {
      possible.add(change(link));
      if (isSure) sure.add(change(link));
    }
    sure.endLine();
    possible.endLine();
  }
  const tokens = entries.map((entry) => entry.tokens ?? null);
  return { sure: sure.take(), possible: possible.take(), ...(tokens.some(Boolean) && { tokens }) };
}
