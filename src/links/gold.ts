import { existsSync } from 'node:fs';
import { LexalignError, quote, UsageError } from '../errors.js';
import { LineReader } from '../files/line-reader.js';
import { checkedLink, visitLinks } from './format.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';

/** Reference links for consecutive lines. Every sure link is also a possible one. */
export interface GoldLinks {
  readonly sure: Links;
  readonly possible: Links;
}

export interface GoldFile extends GoldLinks {
  /** Without its `@LINE`. */
  readonly path: string;
  readonly name: string;
  /** The line it starts at, from 1; a negative one counts from the end. By default it covers the last lines. */
  readonly at?: number;
}

type GoldLine = [link: number, sure: boolean][];

const MAX_SENTENCE_NUMBER = 1_000_000;
const SHARED_TASK_START = /^\s*\d+[ \t]+\d+[ \t]+\d+(\s|$)/;
const SHARED_TASK_LINE = /^(\d+)\s+(\d+)\s+(\d+)(?:\s+([SP]))?(?:\s+[\d.]+)?$/i;

/** Reads `FILE` or `FILE@LINE`, as lines of links or in the format of the 2003 shared task. */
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
    const sharedTask = SHARED_TASK_START.test((await lines.peek(1024)).toString());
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
