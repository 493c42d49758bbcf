// Gold for raw text, whose tokens need not be the model's.
import type { Corpus, Side } from '../corpus/corpus.js';
import { overlaps, spacedWords, type RawLine, type RawSide } from '../corpus/raw-side.js';
import { sentencePairs } from '../corpus/sentences.js';
import { LexalignError } from '../errors.js';
import { linesOf, type Gold } from './gold-lines.js';
import { LinksBuilder, linksOfLine, sourceOf, targetOf, type Links } from './links.js';
import { moveLinks, packPositions, positionsAt } from './positions.js';

const SIDES = ['source', 'target'] as const;
/** So many sides leave no doubt. */
const MANY_SIDES = 3;

/** Notices gold that counts the words between spaces, where `tokenize` has made more tokens of them. */
export function checkGoldTokens(
  name: string,
  { possible }: Gold,
  raw: readonly RawLine[],
  onWarning?: (message: string) => void,
): void {
  let shifted = 0;
  for (const [entry, { sides = [] }] of raw.entries()) {
    for (const [k, { text, spans }] of sides.entries()) {
      if (text === undefined || !spans) continue;
      const words = spacedWords(text);
      const last = Math.max(-1, ...linksOfLine(possible, entry).map([sourceOf, targetOf][k]));
      if (last >= words.length) return;
      // The gold ends at the last word's number, and the token of that number is in an earlier word.
      const [start, end] = spans.at(last) ?? [0, 0];
      if (last === words.length - 1 && overlaps([{ start, end }], words)[0][0] < last) shifted++;
    }
  }
  const message =
    `${name} seems to count the words between spaces, and not the tokens of --tokenize; ` +
    'align --links-over whitespace counts those too';
  if (shifted >= MANY_SIDES) throw new LexalignError(message);
  if (shifted > 0) onWarning?.(message);
}

export function goldPositions(raw: readonly RawLine[]): Record<Side, Links> {
  const of = (side?: RawSide): NonNullable<RawSide['positions']> =>
    side?.positions ?? side?.tokens.map((_, k) => [k]) ?? [];
  const [source, target] = [0, 1].map((k) => packPositions(raw.map(({ sides }) => of(sides?.[k]))));
  return { source, target };
}

/** Some links of the model's for an entry, in the tokens that the gold counts. */
export function inGoldTokens({ positions }: Gold, entry: number, links: Uint32Array): Uint32Array {
  if (!positions) return links;
  const [source, target] = SIDES.map((side) => positionsAt(positions[side], entry));
  return Uint32Array.from(moveLinks(links, source, target).keys());
}

/** For training. A link between two words is possible between all their tokens, and sure between their longest. */
export function inModelTokens({ positions, ...gold }: Gold, corpus: Corpus): Gold {
  if (!positions) return gold;
  const [sure, possible] = [new LinksBuilder(), new LinksBuilder()];
  let entry = 0;
  for (const pair of sentencePairs(corpus, linesOf(gold))) {
    const all = SIDES.map((side) => partsOfWords(linksOfLine(positions[side], entry)));
    const longest = SIDES.map((side, k) => {
      const lengthAt = (token: number): number => corpus[side].word(pair[side][token]).length;
      return all[k].map((parts) => parts.toSorted((a, b) => lengthAt(b) - lengthAt(a)).slice(0, 1));
    });
    addMoved(sure, linksOfLine(gold.sure, entry), longest);
    addMoved(possible, linksOfLine(gold.possible, entry++), all);
  }
  return { ...gold, sure: sure.take(), possible: possible.take() };
}

function partsOfWords(packed: Uint32Array): number[][] {
  const parts: number[][] = [];
  for (const found of packed) (parts[targetOf(found)] ??= []).push(sourceOf(found));
  return parts;
}

function addMoved(builder: LinksBuilder, links: Uint32Array, [source, target]: number[][][]): void {
  for (const found of moveLinks(links, source, target).keys()) builder.add(found);
  builder.endLine();
}
