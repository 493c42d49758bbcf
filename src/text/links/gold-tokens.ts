// Gold whose tokens need not be the model's.
import type { Corpus } from '../corpus/corpus.js';
import { rawLinesAt } from '../corpus/kept-text.js';
import type { RawSide } from '../corpus/raw-side.js';
import { sentencePairs } from '../corpus/sentences.js';
import { movesPositions, tokenizerOf } from '../corpus/tokenize.js';
import type { GoldFile } from './gold.js';
import { linesOf, type Gold } from './gold-lines.js';
import { LinksBuilder, linksOfLine, sourceOf, targetOf } from './links.js';
import { areSame, matchTokens, tokensAt, type TextCorpus } from './pair-tokens.js';
import { moveLinks, packPositions, positionsAt } from './positions.js';

const SIDES = ['source', 'target'] as const;

/** Adds `positions` if the gold counts other tokens than the model. Gold counts its own `tokens`, or else those that the output's links count. */
export function withPositions(gold: Gold, tokens: GoldFile['tokens'], corpus: TextCorpus): Gold {
  const { text } = corpus;
  const lines = linesOf(gold);
  let positionsOf: (entry: number, k: number) => NonNullable<RawSide['positions']>;
  if (text && movesPositions(text.tokenizing)) {
    const raw = rawLinesAt(text, lines);
    const tokenizer = tokenizerOf(text.tokenizing);
    positionsOf = (entry, k) => {
      const side = raw[entry].sides?.[k] ?? { tokens: [] };
      const own = tokens?.[entry]?.[k];
      if (!own) return side.positions ?? side.tokens.map((_, at) => [at]);
      const { text: sentence } = side;
      if (sentence === undefined) return matchTokens(side.tokens, own);
      const all = tokenizer(sentence);
      const spelled = all.map(({ start, end }) => sentence.slice(start, end));
      return matchTokens(spelled, own).filter((_, at) => !all[at].isMarkup);
    };
  } else {
    const pairs = tokens ? tokensAt(corpus, lines) : [];
    if (pairs.every((pair, entry) => areSame(pair, tokens?.[entry] ?? pair))) return gold;
    positionsOf = (entry, k) => matchTokens(pairs[entry][k], (tokens?.[entry] ?? pairs[entry])[k]);
  }
  const [source, target] = [0, 1].map((k) =>
    packPositions(Array.from(lines, (_, entry) => positionsOf(entry, k))),
  );
  return { ...gold, positions: { source, target } };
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
  const sure = new LinksBuilder();
  const possible = new LinksBuilder();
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
