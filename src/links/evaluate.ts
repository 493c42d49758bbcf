// Finds the links that a file has for the lines of some gold.
import type { ShardedCorpus } from '../corpus/join-shards.js';
import { LexalignError, plural } from '../errors.js';
import type { GoldFile, GoldOptions } from './gold.js';
import { covers, linesOf, spanOf, type Gold } from './gold-lines.js';
import { placesOf, type Place, type Room } from './gold-places.js';
import { LinkReader } from './link-reader.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';
import { countedFromOne, hasPositionZero, Misreading, swapped } from './misreading.js';
import { describeOutside, firstOutside, lengthsAt } from './place-gold.js';
import { scoresOf } from './score.js';

const BATCH_LINES = 4096;
/** A place other than the gold's own must be better by so many points of AER, over so many lines. */
const [CLEAR_GAIN, ENOUGH_LINES] = [15, 10];

/** `links` has a line for each of the gold's entries. */
export interface LinksOnGold {
  readonly gold: Gold;
  readonly links: Links;
}

interface Held extends Room {
  readonly batches: readonly { links: Links; firstLine: number }[];
}

/** Without the text, only the links can show that the gold is misplaced. */
export async function linksOnGold(
  path: string,
  file: GoldFile,
  options: GoldOptions = {},
): Promise<LinksOnGold> {
  const held = await readNear(path, file);
  const [own, ...others] = placesOf(file, held).map((place) => scoredAt(place, held));
  const better = others.find(({ aer }) => aer < own.aer - CLEAR_GAIN);
  const { warning, ...found } = better && lineCount(better.links) >= ENOUGH_LINES ? better : own;
  if (warning) options.onWarning?.(warning);
  else if (better) {
    const line = better.gold.firstLine + 1;
    options.onWarning?.(`${file.name} would score better from line ${line}; FILE@LINE places it`);
  }
  checkAgreement(found, file.name, held.name, options);
  return found;
}

/** Likewise, for gold that has its place in the `corpus` that the links are of. */
export async function linksOnPlacedGold(
  path: string,
  { name }: GoldFile,
  gold: Gold,
  corpus: ShardedCorpus,
  options: GoldOptions = {},
): Promise<LinksOnGold> {
  const held = await readNear(path, { ...gold, name, at: gold.firstLine + 1 });
  refuseOtherLength(held, corpus.lines);
  const [links, lengths] = [linksAt(gold, held), lengthsAt(gold, corpus)];
  const outside = firstOutside(links, lengths);
  if (outside) {
    const [entry, link] = outside;
    throw new LexalignError(
      `${held.name}: ${describeOutside(link, linesOf(gold)[entry], lengths[entry])}`,
    );
  }
  checkAgreement({ gold, links }, name, held.name, options);
  return { gold: { ...gold, positions: undefined }, links };
}

/** Blank lines at the end of the links do no harm. */
export function refuseOtherLength(
  { name, lines, blankLines = 0 }: Room,
  corpusLines: number,
): void {
  if (lines >= corpusLines && lines - blankLines <= corpusLines) return;
  throw new LexalignError(
    `${name} has ${plural(lines, 'line')} but the corpus has ` +
      `${plural(corpusLines, 'line')}; the two must match line by line`,
  );
}

/** It holds only the lines that the gold may turn out to cover. */
async function readNear(path: string, file: GoldFile): Promise<Held> {
  const { at = 0, mayBeLast } = file;
  const fromEnd = at < 0 ? -at : at === 0 || mayBeLast ? spanOf(file) : -Infinity;
  const [reader, builder] = [await LinkReader.open(path), new LinksBuilder()];
  const { lines } = reader;
  let [batches, filledLines]: [Held['batches'], number] = [[], 0];
  const endBatch = (): void => {
    const links = builder.take();
    batches = [...batches, { links, firstLine: lines.number - lineCount(links) }].filter(
      ({ firstLine, links: own }) =>
        own.links.length > 0 &&
        (firstLine + BATCH_LINES > filledLines - fromEnd ||
          (at > 0 && covers({ ...file, firstLine: at - 1 }, { firstLine, lines: BATCH_LINES }))),
    );
  };
  try {
    while (lines.next() || (await lines.refill())) {
      reader.readInto(builder);
      if (!lines.isBlank()) filledLines = lines.number;
      if (lines.number % BATCH_LINES === 0) endBatch();
    }
    endBatch();
  } finally {
    await lines.close();
  }
  return { name: lines.name, lines: lines.number, blankLines: lines.number - filledLines, batches };
}

function linksAt(gold: Gold, { batches }: Held): Links {
  const byNumber = new Map(batches.map((batch) => [batch.firstLine / BATCH_LINES, batch.links]));
  const builder = new LinksBuilder();
  for (const line of linesOf(gold)) {
    const links = byNumber.get(Math.floor(line / BATCH_LINES));
    for (const link of links ? linksOfLine(links, line % BATCH_LINES) : []) builder.add(link);
    builder.endLine();
  }
  return builder.take();
}

function scoredAt(place: Place, held: Held): Place & LinksOnGold & { aer: number } {
  const links = linksAt(place.gold, held);
  return { ...place, links, aer: scoresOf(place.gold, links).aer };
}

function checkAgreement(
  { gold: { possible }, links }: LinksOnGold,
  goldName: string,
  linksName: string,
  { goldBase, goldOrder, onWarning }: GoldOptions,
): void {
  if (goldOrder === undefined) {
    const message = `${goldName} and ${linksName} seem to name the sides in opposite order; --gold-order target-source swaps the gold's`;
    new Misreading(swapped, message).add(links, possible).warn(onWarning);
  }
  if (goldBase === undefined && !hasPositionZero(possible)) {
    const message = `${goldName} seems to count from 1; --gold-base 1 reads it so`;
    new Misreading(countedFromOne, message).add(links, possible).warn(onWarning);
  }
  if (!hasPositionZero(links)) {
    const message = `${linksName} seems to count from 1, and links must count from 0`;
    new Misreading(countedFromOne, message).add(possible, links).warn(onWarning);
  }
}
