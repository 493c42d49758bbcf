import { existsSync } from 'node:fs';
import { LexalignError, quote, UsageError } from '../errors.js';
import { LineReader } from '../files/line-reader.js';
import { checkedLink, visitLinks } from './format.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';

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
}

export type GoldLine = [link: number, sure: boolean][];

const NUMBERED_FORMAT = 1;
export const NUMBERED_START = `# lexalign gold ${NUMBERED_FORMAT}`;
const NUMBERED_HEADER = /^# lexalign gold (\d+)\s*$/m;
const MAX_LINE_NUMBER = 2 ** 32 - 1;
const MAX_SENTENCE_NUMBER = 1_000_000;
const SHARED_TASK_START = /^\s*\d+[ \t]+\d+[ \t]+\d+(\s|$)/;
const SHARED_TASK_LINE = /^(\d+)\s+(\d+)\s+(\d+)(?:\s+([SP]))?(?:\s+[\d.]+)?$/i;

/** Reads `FILE` or `FILE@LINE`, as lines of links, with or without line numbers, or in the format of the 2003 shared task. */
export async function readGold(
  spec: string,
  onWarning?: (message: string) => void,
): Promise<GoldFile> {
  const placed = existsSync(spec) ? null : /^(.+)@(-?\d+)$/.exec(spec);
  const at = placed ? Number(placed[2]) : undefined;
  if (at === 0) throw new UsageError(`${spec}: lines count from 1, or from -1 at the end`);
  const path = placed?.[1] ?? spec;
  const lines = LineReader.open(path);
  try {
    const start = (await lines.peek(1024)).toString();
    if (NUMBERED_HEADER.test(start)) {
      if (placed) throw new UsageError(`${lines.name} names its own lines, so it takes no @LINE`);
      return { ...numberedGold(lines.name, await readNumbered(lines)), path };
    }
    const sharedTask = SHARED_TASK_START.test(start);
    const gold = toLinks(await (sharedTask ? readSharedTask(lines) : readLinkLines(lines)));
    if (gold.possible.links.length === 0) throw new LexalignError(`${lines.name}: no gold links`);
    if (
      at === undefined &&
      !sharedTask &&
      linksOfLine(gold.possible, lineCount(gold.possible) - 1).length === 0
    ) {
      onWarning?.(
        `${lines.name} ends in a blank line, which counts as the last pair's; FILE@LINE places gold from its start`,
      );
    }
    return { ...gold, path, name: lines.name, at };
  } finally {
    await lines.close();
  }
}

export async function readGoldIfGiven(
  spec: string | undefined,
  onWarning?: (message: string) => void,
): Promise<GoldFile | undefined> {
  return spec === undefined ? undefined : readGold(spec, onWarning);
}

async function readLinkLines(lines: LineReader): Promise<GoldLine[]> {
  const gold: GoldLine[] = [];
  while (lines.next() || (await lines.refill())) {
    const line: GoldLine = [];
    visitLinks(lines, (link, sure) => line.push([link, sure]));
    gold.push(line);
  }
  return gold;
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
    const [first, ...tokens] = text.split(/[ \t]+/);
    const number = /^\d+$/.test(first) ? Number(first) : 0;
    if (number < 1 || number > MAX_LINE_NUMBER)
      throw lines.error(`${quote(first)} is not the number of a corpus line, from 1`);
    if (gold.has(number)) throw lines.error(`corpus line ${number} comes a second time`);
    const line: GoldLine = [];
    visitLinks(lines, (link, sure) => line.push([link, sure]), tokens);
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
async function readSharedTask(lines: LineReader): Promise<GoldLine[]> {
  const gold: GoldLine[] = [];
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
    if (source === 0 || target === 0) continue;
    const sure = match.at(4)?.toUpperCase() !== 'P';
    gold[sentence - 1].push([checkedLink(lines, source - 1, target - 1), sure]);
  }
  return gold;
}

function toLinks(gold: GoldLine[]): GoldLinks {
  const [sure, possible] = [new LinksBuilder(), new LinksBuilder()];
  for (const line of gold) {
    for (const [link, isSure] of line) {
      possible.add(link);
      if (isSure) sure.add(link);
    }
    sure.endLine();
    possible.endLine();
  }
  return { sure: sure.take(), possible: possible.take() };
}
