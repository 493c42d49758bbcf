import { existsSync } from 'node:fs';
import { LexalignError, quote, UsageError } from '../errors.js';
import { LineReader } from '../files/line-reader.js';
import { checkedLink, LinkReader, visitLinks, wordsOf } from './link-reader.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';
import { countedFromOne, hasPositionZero, swapped } from './misreading.js';

/** Reference links, with an entry for each of some lines. Every sure link is also a possible one. */
export interface GoldLinks {
  readonly sure: Links;
  readonly possible: Links;
  /** How far each entry's line is from the first, in rising order. Without these, the lines are consecutive. */
  readonly offsets?: Uint32Array;
}

export interface GoldFile extends GoldLinks {
  /** Without its `@LINE`. */
  readonly path?: string;
  readonly name: string;
  /** The line it starts at, from 1; a negative one counts from the end. By default it covers the last lines. */
  readonly at?: number;
  /** Whether `at` is only its sentences' own numbering, which may be that of a part at the end. */
  readonly mayBeLast?: boolean;
  /** Where it numbers its sentences: how many come before the first that it has. */
  readonly sentencesBefore?: number;
}

export const SIDE_ORDERS = ['source-target', 'target-source'] as const;
export type SideOrder = (typeof SIDE_ORDERS)[number];

export interface GoldOptions {
  /** The position of a sentence's first token. By default it is 0, and the links must bear that out. */
  goldBase?: number;
  goldOrder?: SideOrder;
  onWarning?: (message: string) => void;
  /** Whether it has only some of each line's links. */
  isPartial?: boolean;
}

export type GoldLine = [link: number, sure: boolean][];

const NUMBERED_FORMAT = 1;
export const NUMBERED_START = `# lexalign gold ${NUMBERED_FORMAT}`;
const NUMBERED_HEADER = /^# lexalign gold (\d+)\s*$/m;
const MAX_LINE_NUMBER = 2 ** 32 - 1;
const MAX_SENTENCE_NUMBER = 1_000_000;
/** So many lines of gold would link a first token somewhere. */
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
  try {
    const sample = await lines.sample();
    if (sample.some((line) => NUMBERED_HEADER.test(line))) {
      if (placed) throw new UsageError(`${name} names its own lines, so it takes no @LINE`);
      return { ...numberedGold(name, await readNumbered(lines)), path };
    }
    const first = sample.find((line) => line.trim() !== '') ?? '';
    const isSharedTask = SHARED_TASK_LINE.test(first.trim());
    const { entries, start } = await (isSharedTask ? readSharedTask(lines) : readLinkLines(lines));
    const asGiven = toLinks(entries);
    if (asGiven.possible.links.length === 0) throw new LexalignError(`${name}: no gold links`);
    const gold = toLinks(entries, changeFor(name, asGiven, isSharedTask, options));
    const sentencesBefore = (start ?? 1) - 1;
    if (at !== undefined) return { ...gold, path, name, sentencesBefore, at: at + sentencesBefore };
    if (start) return { ...gold, path, name, sentencesBefore, at: start, mayBeLast: true };
    if (
      !options.isPartial &&
      linksOfLine(gold.possible, lineCount(gold.possible) - 1).length === 0
    ) {
      options.onWarning?.(
        `${name} ends in a blank line, which counts as the last pair's; FILE@LINE places gold from its start`,
      );
    }
    return { ...gold, path, name };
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

/** What makes a link count from 0, source first. The shared task's format says itself how it counts. */
function changeFor(
  name: string,
  { possible }: GoldLinks,
  isSharedTask: boolean,
  { goldBase, goldOrder, isPartial }: GoldOptions,
): (link: number) => number {
  const [base, hasZero] = [isSharedTask ? 0 : goldBase, hasPositionZero(possible)];
  if (base === 1 && hasZero) throw new UsageError(`${name} has position 0, despite --gold-base 1`);
  if (base === undefined && !hasZero && !isPartial && new Set(possible.starts).size > MANY_LINES) {
    throw new LexalignError(
      `${name} never links position 0, so it seems to count from 1; --gold-base says if it is 1 or 0`,
    );
  }
  const shift = base === 1 ? countedFromOne(0) : 0;
  return (link) => (goldOrder === 'target-source' ? swapped(link - shift) : link - shift);
}

/** Entries for consecutive lines, with the number of the first if the file names it. */
interface Entries {
  entries: GoldLine[];
  start?: number;
}

async function readLinkLines(given: LineReader): Promise<Entries> {
  const reader = await LinkReader.over(given);
  const { lines } = reader;
  const [entries, named]: [GoldLine[], { id: number; line: GoldLine }[]] = [[], []];
  while (lines.next() || (await lines.refill())) {
    const line: GoldLine = [];
    reader.visit((link, sure) => line.push([link, sure]));
    entries.push(line);
    if (!lines.isBlank()) named.push({ id: reader.id ?? -1, line });
  }
  // Ids that count the lines, from 0 or from 1 and in any order, name their sentences.
  named.sort((a, b) => a.id - b.id);
  const isCounted = [0, 1].some((first) => named.every(({ id }, k) => id === first + k));
  return isCounted ? { entries: named.map(({ line }) => line), start: 1 } : { entries };
}

/** `LINE links` under a header, in any order. Files may have been joined, so a header may come again. */
async function readNumbered(lines: LineReader): Promise<Map<number, GoldLine>> {
  const gold = new Map<number, GoldLine>();
  while (lines.next() || (await lines.refill())) {
    const text = lines.text().trim();
    const format = NUMBERED_HEADER.exec(text)?.[1];
    if (Number(format) > NUMBERED_FORMAT)
      throw lines.error(`it has format ${String(format)}, which needs a newer lexalign`);
    if (text === '' || format !== undefined) continue;
    const [first, ...tokens] = wordsOf(text);
    const number = /^\d+$/.test(first) ? Number(first) : 0;
    if (number < 1 || number > MAX_LINE_NUMBER)
      throw lines.error(`${quote(first)} is not the number of a corpus line, from 1`);
    if (gold.has(number)) throw lines.error(`corpus line ${number} comes a second time`);
    const line: GoldLine = [];
    visitLinks(lines, tokens, (link, sure) => line.push([link, sure]));
    gold.set(number, line);
  }
  return gold;
}

/** From the links of some lines, by their numbers from 1. */
export function numberedGold(name: string, byNumber: ReadonlyMap<number, GoldLine>): GoldFile {
  const numbers = Uint32Array.from(byNumber.keys()).sort();
  const gold = toLinks(Array.from(numbers, (number) => byNumber.get(number) ?? []));
  if (gold.possible.links.length === 0) throw new LexalignError(`${name}: no gold links`);
  const [at] = numbers;
  return { ...gold, name, at, offsets: numbers.map((number) => number - at) };
}

/** One `sentence source target [S|P] [confidence]` per line. All count from 1, and position 0 is NULL. */
async function readSharedTask(lines: LineReader): Promise<Entries> {
  const gold: GoldLine[] = [];
  let start = Infinity;
  while (lines.next() || (await lines.refill())) {
    const text = lines.text().trim();
    if (text === '') continue;
    const match = SHARED_TASK_LINE.exec(text);
    if (!match) throw lines.error(`${quote(text)} is not "sentence source target S|P"`);
    const [sentence, source, target] = match.slice(1, 4).map(Number);
    if (sentence < 1 || sentence > MAX_SENTENCE_NUMBER) {
      throw lines.error(`sentence ${sentence} is not between 1 and ${MAX_SENTENCE_NUMBER}`);
    }
    while (gold.length < sentence) gold.push([]);
    start = Math.min(start, sentence);
    if (source === 0 || target === 0) continue;
    const sure = match.at(4)?.toUpperCase() !== 'P';
    gold[sentence - 1].push([checkedLink(lines, source - 1, target - 1), sure]);
  }
  return { entries: gold.slice(start - 1), start };
}

function toLinks(gold: GoldLine[], change = (link: number) => link): GoldLinks {
  const [sure, possible] = [new LinksBuilder(), new LinksBuilder()];
  for (const line of gold) {
    for (const [link, isSure] of line) {
      possible.add(change(link));
      if (isSure) sure.add(change(link));
    }
    sure.endLine();
    possible.endLine();
  }
  return { sure: sure.take(), possible: possible.take() };
}
