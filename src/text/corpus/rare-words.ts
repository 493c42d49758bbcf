// Keeps a crawl's addresses and numbers from filling the vocabulary. Once that is large, a word gets in
// only when it comes a second time. Until then its token has the id of `RARE_WORD`, and its spelling
// goes with its line, for the decoder.
import { encodeText } from '../../runtime/files/platform.js';
import type { Corpus } from './corpus.js';
import { hashOf, NULL_WORD, type Vocabulary } from './vocabulary.js';

/** Stands for all the words that are too rare to learn. No token spells it. */
export const RARE_WORD = encodeText(' ');

/** Every word gets in up to this size of a shard's vocabulary, and none at this many times that size. */
const FREE_WORDS = { most: 2 ** 18, least: 2 ** 14, ofAllShards: 2 ** 22 };
const FULL_RATIO = 16;

/** About this many of the latest words are remembered, so a second token must follow within them. */
const SLOT_BITS = 22;

/** Decides which words of one side of one shard get into its vocabulary. */
export class RareWords {
  readonly freeWords: number;
  /** By the first bits of a word's hash: the rest of the hash. */
  private seen: Uint16Array | undefined;

  constructor(
    private readonly vocabulary: Vocabulary,
    shards: number,
  ) {
    const { most, least, ofAllShards } = FREE_WORDS;
    this.freeWords = Math.max(least, Math.min(most, Math.floor(ofAllShards / shards)));
  }

  /** The id of the word `text[start, end)`, or 0 if this token of it stays out. */
  idOf(text: Uint8Array, start: number, end: number): number {
    const { vocabulary, freeWords } = this;
    if (vocabulary.size < freeWords) return vocabulary.add(text, start, end);
    const id = vocabulary.find(text, start, end);
    if (id !== NULL_WORD || vocabulary.size >= FULL_RATIO * freeWords) return id;
    const hash = Math.imul(hashOf(text, start, end), 0x9e3779b1);
    const slot = hash >>> (32 - SLOT_BITS);
    const rest = (hash & 0xffff) | 0x8000;
    const seen = (this.seen ??= new Uint16Array(2 ** SLOT_BITS));
    if (seen[slot] === rest) return vocabulary.add(text, start, end);
    seen[slot] = rest;
    return NULL_WORD;
  }
}

/** Whether some of its tokens are only spelled out. */
export function hasRareWords({ source, target }: Pick<Corpus, 'source' | 'target'>): boolean {
  return [source, target].some((words) => words.find(RARE_WORD) !== NULL_WORD);
}
