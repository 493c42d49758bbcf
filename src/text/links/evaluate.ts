// Finds the links that a file has for the lines of some gold.
import type { TokenOptions } from '../corpus/tokenize.js';
import { LexalignError } from '../../errors.js';
import { checkAnchors, describeOutside, firstOutside, SAME_FLAGS, spread } from './fit.js';
import type { GoldFile, GoldOptions } from './gold.js';
import { covers, lineOf, linesOf, spanOf, type Gold } from './gold-lines.js';
import { placesOf, type Room } from './gold-places.js';
import { inGoldTokens, withPositions } from './gold-tokens.js';
import type { LinkReader } from './link-reader.js';
import { linksFinder, type LinkedCorpus } from './linked-corpus.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';
import { goldAdvice, countedFromOne, hasPositionZero, Misreading, swapped } from './misreading.js';
import { tokensAt } from './pair-tokens.js';
import { placeGold } from './place-gold.js';
import { scoresOf } from './score.js';
import { checkLines, FURTHEST_LINES, TokenSlips } from './slips.js';

const BATCH_LINES = 4096;
/** Gold is moved to another place only if that lowers the AER by this many points. */
const CLEAR_GAIN = 15;
/** Gold with fewer lines than this is never moved. */
const ENOUGH_LINES = 10;

/** `links` has a line for each of the gold's entries, in the gold's tokens. */
export interface LinksOnGold {
  readonly gold: Gold;
  readonly links: Links;
}

type Finder = (line: number) => Uint32Array;

/** Without the text, only the links can show that the gold is misplaced, or counts other tokens. */
export async function linksOnGold(
  reader: LinkReader,
  file: GoldFile,
  options: GoldOptions = {},
): Promise<LinksOnGold> {
  const { room, linksAt } = await readNear(reader, file);
  const [own, ...others] = placesOf(file, room).map((place) => {
    const links = linksFor(place.gold, linksAt);
    return { ...place, links, aer: scoresOf(place.gold, links).aer };
  });
  const better = others.find(({ aer }) => aer < own.aer - CLEAR_GAIN);
  const { warning, ...found } = better && lineCount(better.links) >= ENOUGH_LINES ? better : own;
  if (warning) options.onWarning?.(warning);
  else if (better) {
    const line = better.gold.firstLine + 1;
    options.onWarning?.(`${file.name} would score better from line ${line}; FILE@LINE places it`);
  }
  checkAgreement(found, linksAt, [file.name, room.name], options);
  checkTokens(found, file, room.name, options);
  return found;
}

/** For links whose text is known. `name` is that of their file. */
export function linksOnCorpusGold(
  corpus: LinkedCorpus,
  name: string,
  file: GoldFile,
  options: GoldOptions & TokenOptions = {},
): LinksOnGold {
  // Gold counts the links' tokens, unless it has its own or is said to count the words between spaces.
  const counted = (options.linksOver === 'whitespace' && !file.tokens && corpus.asRead) || corpus;
  let gold = placeGold(file, counted, options);
  if (counted !== corpus) gold = withPositions(gold, tokensAt(counted, linesOf(gold)), corpus);
  const linksAt = linksFinder(corpus);
  const found = { gold, links: linksFor(gold, linksAt) };
  if (!gold.positions && !file.tokens) checkAgreement(found, linksAt, [file.name, name], options);
  return found;
}

/** Reads a whole file of links, but keeps only the lines that the gold may cover, and their neighbours. */
async function readNear(
  reader: LinkReader,
  file: GoldFile,
): Promise<{ room: Room; linksAt: Finder }> {
  const { at = 0, mayBeLast } = file;
  const fromEnd = at < 0 ? -at : at === 0 || mayBeLast ? spanOf(file) : -Infinity;
  const { lines } = reader;
  const builder = new LinksBuilder();
  const batches = new Map<number, Links>();
  let filledLines = 0;
  const endBatch = (): void => {
    batches.set((lines.number - builder.lines) / BATCH_LINES, builder.take());
    for (const [number, { links }] of batches) {
      const near = {
        firstLine: number * BATCH_LINES - FURTHEST_LINES,
        lines: BATCH_LINES + 2 * FURTHEST_LINES,
      };
      const isNear =
        near.firstLine + near.lines > filledLines - fromEnd ||
        (at > 0 && covers({ ...file, firstLine: at - 1 }, near));
      if (!isNear || links.length === 0) batches.delete(number);
    }
  };
  while (lines.next() || (await lines.refill())) {
    reader.readInto(builder);
    if (!lines.isBlank()) filledLines = lines.number;
    if (lines.number % BATCH_LINES === 0) endBatch();
  }
  endBatch();
  return {
    room: { name: lines.name, lines: lines.number, blankLines: lines.number - filledLines },
    linksAt(line) {
      const links = batches.get(Math.floor(line / BATCH_LINES));
      return links && line < lines.number
        ? linksOfLine(links, line % BATCH_LINES)
        : new Uint32Array();
    },
  };
}

function linksFor(gold: Gold, linksAt: Finder): Links {
  const builder = new LinksBuilder();
  for (const [entry, line] of linesOf(gold).entries()) {
    for (const link of inGoldTokens(gold, entry, linksAt(line))) builder.add(link);
    builder.endLine();
  }
  return builder.take();
}

function checkedEntries({ possible }: Gold): readonly number[] {
  return spread(Array.from({ length: lineCount(possible) }, (_, entry) => entry));
}

function checkAgreement(
  { gold, links }: LinksOnGold,
  linksAt: Finder,
  [goldName, linksName]: readonly string[],
  { goldBase, goldOrder, trustLinks, onWarning }: GoldOptions,
): void {
  if (trustLinks) return;
  const { possible } = gold;
  if (goldOrder === undefined) {
    const message = `${goldName} and ${linksName} seem to name the sides in opposite order; ${goldAdvice("--gold-order target-source swaps the gold's")}`;
    new Misreading(swapped, message).add(links, possible).warn(onWarning);
  }
  if (goldBase === undefined && !hasPositionZero(possible)) {
    const message = `${goldName} seems to count from 1; ${goldAdvice('--gold-base 1 reads it so')}`;
    new Misreading(countedFromOne, message).add(links, possible).warn(onWarning);
  }
  if (!hasPositionZero(links)) {
    const message = `${linksName} seems to count from 1, and links must count from 0`;
    new Misreading(countedFromOne, message).add(possible, links).warn(onWarning);
  }
  checkLines(
    [goldName, linksName],
    checkedEntries(gold).map((entry) => ({
      line: lineOf(gold, entry),
      links: surest(gold, entry),
    })),
    linksAt,
  );
}

/** An entry's sure links, if the gold has any. Possible links come in blocks, which almost any links would hit. */
function surest({ sure, possible }: Gold, entry: number): Uint32Array {
  return linksOfLine(sure.links.length > 0 ? sure : possible, entry);
}

/** Checks that the links count the gold's tokens: by those tokens if the gold has them, and by its links. */
function checkTokens(
  { gold, links }: LinksOnGold,
  { name: goldName, tokens }: GoldFile,
  name: string,
  options: GoldOptions,
): void {
  const linkedAt = (entry: number): { line: number; links: Uint32Array } => ({
    line: lineOf(gold, entry),
    links: linksOfLine(links, entry),
  });
  for (const [entry, pair] of (tokens ?? []).slice(0, lineCount(links)).entries()) {
    const lengths = pair?.map((side) => side.length) ?? [Infinity, Infinity];
    const outside = firstOutside(linksOfLine(links, entry), lengths);
    if (outside === undefined) continue;
    throw new LexalignError(
      `${name}, line ${lineOf(gold, entry) + 1}: ${describeOutside(outside, `its pair in ${goldName}`, lengths)}\n` +
        `Name the corpus with -i, so that the gold can find its lines there. ${SAME_FLAGS}`,
    );
  }
  if (options.trustLinks) return;
  const entries = checkedEntries(gold);
  const known = entries.filter((entry) => tokens?.[entry]);
  checkAnchors(
    name,
    known.map(linkedAt),
    known.map((entry) => tokens?.[entry] ?? []),
    options,
  );
  const slips = new TokenSlips();
  for (const entry of entries)
    slips.add(lineOf(gold, entry), linksOfLine(links, entry), surest(gold, entry));
  const advice =
    'Both must count the same tokens, from 0; with -i, each is checked against the text.';
  slips.judge(`${name} and ${goldName} seem to count different tokens`, advice, options.onWarning);
}
