// Puts gold in its place in a corpus, and checks it against the sentences there.
import type { Partition, Sentences } from '../corpus/corpus.js';
import type { ShardedCorpus } from '../corpus/join-shards.js';
import { rawLinesAt } from '../corpus/kept-text.js';
import type { CorpusReading } from '../corpus/read-corpus.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { movesPositions, tokenizingOf } from '../corpus/tokenize.js';
import { LexalignError } from '../errors.js';
import type { GoldFile } from './gold.js';
import { entriesIn, lineOf, linesOf, partitionsOf, type Gold } from './gold-lines.js';
import { placesOf, type Place } from './gold-places.js';
import { checkGoldTokens, goldPositions } from './gold-tokens.js';
import { linksOfLine, sourceOf, targetOf, type Links } from './links.js';
import { countedFromOne, hasPositionZero, swapped } from './misreading.js';

/** The tokens on each side of a pair. */
export type Lengths = readonly number[];
export type Starts = Pick<Sentences, 'sourceStarts' | 'targetStarts'>;

export interface Placing {
  /** Where gold without a place of its own ends. */
  end?: number;
  onWarning?: (message: string) => void;
}

/** Raw text is kept, so that gold can be checked against it. */
export function readingFor<Options extends CorpusReading>(
  files: readonly (GoldFile | undefined)[],
  options: Options,
): Options {
  const isRaw = tokenizingOf(options).tokenize === true && files.some(Boolean);
  return isRaw ? { ...options, keepsText: true } : options;
}

export function placeGold(file: GoldFile, corpus: ShardedCorpus, placing: Placing = {}): Gold {
  const { lines, text } = corpus;
  const room = { name: 'the corpus', lines, end: placing.end, blankLines: blankLinesAtEnd(corpus) };
  const places = placesOf(file, room);
  const lengths = places.map(({ gold }) => lengthsAt(gold, corpus));
  const gold = chooseGold(file, places, lengths, placing.onWarning);
  if (!text?.tokenizing.tokenize) return gold;
  const raw = rawLinesAt(text, linesOf(gold));
  if (!text.tokenizing.linksOver) checkGoldTokens(file.name, gold, raw, placing.onWarning);
  return movesPositions(text.tokenizing) ? { ...gold, positions: goldPositions(raw) } : gold;
}

/** Of each entry's pair, in the tokens that links refer to. */
export function lengthsAt(gold: Gold, corpus: ShardedCorpus): Lengths[] {
  const { text } = corpus;
  if (text && movesPositions(text.tokenizing)) {
    const raw = rawLinesAt(text, linesOf(gold));
    return raw.map(({ sides }) => sides?.map(({ tokens }) => tokens.length) ?? [0, 0]);
  }
  return partitionsOf(gold, corpus).flatMap((own) => lengthsIn(gold, own, sentencesOf(own)));
}

export function lengthsIn(gold: Gold, partition: Partition, starts: Starts): Lengths[] {
  const [from, to] = entriesIn(gold, partition);
  return Array.from({ length: to - from }, (_, k) => {
    const line = lineOf(gold, from + k) - partition.firstLine;
    return [starts.sourceStarts, starts.targetStarts].map((all) => all[line + 1] - all[line]);
  });
}

function blankLinesAtEnd({ partitions }: ShardedCorpus): number {
  const last = partitions.at(-1);
  if (!last) return 0;
  const { sourceStarts } = sentencesOf(last);
  return last.lines - sourceStarts.indexOf(sourceStarts[last.lines]);
}

/** The first place at which each link lies inside its sentence. */
export function chooseGold(
  { name }: GoldFile,
  places: readonly Place[],
  lengths: readonly Lengths[][],
  onWarning?: (message: string) => void,
): Gold {
  const fitting = places.find(({ gold }, k) => !firstOutside(gold.possible, lengths[k]));
  if (fitting?.warning) onWarning?.(fitting.warning);
  if (fitting) return fitting.gold;
  const [{ gold }] = places;
  const [entry, link] = firstOutside(gold.possible, lengths[0]) ?? [0, 0];
  const fits = (change: (link: number) => number): boolean =>
    places.some(
      ({ gold: { possible } }, k) =>
        !firstOutside({ ...possible, links: possible.links.map(change) }, lengths[k]),
    );
  let advice = `Links count from 0, source first.${gold.offsets ? '' : PLACING}`;
  if (fits(swapped))
    advice = 'It fits with its sides swapped; --gold-order target-source reads it so.';
  if (!hasPositionZero(gold.possible) && fits((found) => found - countedFromOne(0)))
    advice = 'It fits if it counts from 1; --gold-base 1 reads it so.';
  throw new LexalignError(
    `${name}${gold.offsets ? '' : `, line ${entry + 1}`}: gold ` +
      `${describeOutside(link, lineOf(gold, entry), lengths[0][entry])}\n${advice}`,
  );
}

const PLACING = ' Gold covers the last lines; FILE@LINE starts it elsewhere.';

export function firstOutside(
  links: Links,
  lengths: readonly Lengths[],
): [entry: number, link: number] | undefined {
  for (const [entry, [l, m]] of lengths.entries()) {
    const link = linksOfLine(links, entry).find((k) => sourceOf(k) >= l || targetOf(k) >= m);
    if (link !== undefined) return [entry, link];
  }
  return undefined;
}

export function describeOutside(link: number, line: number, [l, m]: Lengths): string {
  return (
    `link ${sourceOf(link)}-${targetOf(link)} is outside corpus line ${line + 1}, which has ` +
    `${l} source and ${m} target tokens`
  );
}
