// Puts gold in its place in a corpus, and checks it against the sentences there.
import type { Corpus } from '../corpus/corpus.js';
import type { CorpusReading } from '../corpus/read-corpus.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { tokenizingOf } from '../corpus/tokenize.js';
import { LexalignError } from '../../errors.js';
import { findGold } from './find-gold.js';
import { checkFit, describeOutside, firstOutside, spread } from './fit.js';
import type { GoldFile } from './gold.js';
import { lineOf, linesOf, type Gold } from './gold-lines.js';
import { placesOf, type Place } from './gold-places.js';
import { withPositions } from './gold-tokens.js';
import { linksOfLine } from './links.js';
import { goldAdvice, countedFromOne, hasPositionZero, swapped } from './misreading.js';
import { tokensAt, type TextCorpus } from './pair-tokens.js';

/** The tokens on each side of a pair. */
type Lengths = readonly number[];

export interface Placing {
  /** Where gold without a place of its own ends. */
  end?: number;
  onWarning?: (message: string) => void;
}

/** With gold and raw text, has the corpus keep its text, against which the gold is checked. */
export function readingFor<Options extends CorpusReading>(
  files: readonly (GoldFile | undefined)[],
  options: Options,
): Options {
  const isRaw = tokenizingOf(options).tokenize === true && files.some(Boolean);
  return isRaw ? { ...options, keepsText: true } : options;
}

export function placeGold(given: GoldFile, corpus: TextCorpus, placing: Placing = {}): Gold {
  const { end, onWarning } = placing;
  const file = given.tokens ? findGold(given, corpus, end) : given;
  const room = {
    name: 'the corpus',
    lines: corpus.lines,
    end,
    blankLines: blankLinesAtEnd(corpus),
  };
  const places = placesOf(file, room);
  const lengths = places.map(({ gold }) =>
    tokensAt(corpus, linesOf(gold)).map((pair, entry) =>
      (file.tokens?.[entry] ?? pair).map((side) => side.length),
    ),
  );
  const gold = chooseGold(file, places, lengths, onWarning);
  const entries = Array.from(linesOf(gold), (line, k) => ({
    line,
    links: linksOfLine(gold.possible, k),
  }));
  const plain = entries.filter((_, k) => !file.tokens?.[k]);
  checkFit(file.name, spread(plain), corpus, { ...given, onWarning });
  return withPositions(gold, file.tokens, corpus);
}

function blankLinesAtEnd({ partitions }: Corpus): number {
  const last = partitions.at(-1);
  if (!last) return 0;
  const { sourceStarts } = sentencesOf(last);
  return last.lines - sourceStarts.indexOf(sourceStarts[last.lines]);
}

/** The first place at which each link lies inside its sentence. */
function chooseGold(
  { name }: GoldFile,
  places: readonly Place[],
  lengths: readonly Lengths[][],
  onWarning?: (message: string) => void,
): Gold {
  const misfitAt = (k: number, change = (link: number) => link): number =>
    lengths[k].findIndex(
      (own, entry) =>
        firstOutside(linksOfLine(places[k].gold.possible, entry).map(change), own) !== undefined,
    );
  const fitting = places.find((_, k) => misfitAt(k) < 0);
  if (fitting?.warning) onWarning?.(fitting.warning);
  if (fitting) return fitting.gold;
  const [{ gold }] = places;
  const entry = misfitAt(0);
  const link = firstOutside(linksOfLine(gold.possible, entry), lengths[0][entry]) ?? 0;
  const fits = (change: (link: number) => number): boolean =>
    places.some((_, k) => misfitAt(k, change) < 0);
  let advice = `Links count from 0, source first, in the tokens that the flags for raw text make.${gold.offsets ? '' : PLACING}`;
  if (fits(swapped))
    advice = `It fits with its sides swapped; ${goldAdvice('--gold-order target-source reads it so')}.`;
  if (!hasPositionZero(gold.possible) && fits((found) => found - countedFromOne(0)))
    advice = `It fits if it counts from 1; ${goldAdvice('--gold-base 1 reads it so')}.`;
  const outside = describeOutside(
    link,
    `corpus line ${lineOf(gold, entry) + 1}`,
    lengths[0][entry],
  );
  throw new LexalignError(
    `${name}${gold.offsets ? '' : `, line ${entry + 1}`}: gold ${outside}\n${advice}`,
  );
}

const PLACING = ' Gold covers the last lines; FILE@LINE starts it elsewhere.';
