// Which phrase pairs may be terms, and how they rank.
import type { Side } from '../../text/corpus/corpus.js';
import { Vocabulary, wordIn } from '../../text/corpus/vocabulary.js';
import { log } from '../../runtime/kernels/math.js';
import type { LinkedLine } from './linked-lines.js';
import type { PhraseWords } from './phrase-words.js';

// The kinds of token. From JOINER on, a token may be inside a term, and from NUMBER on at its edge.
const STOP = 0;
const PUNCTUATION = 1;
const JOINER = 2;
const NUMBER = 3;
const WORD = 4;
const FUNCTION_WORD = 5;
const DETERMINER = 6;

/** Most glossaries have an English side. Without one, only their frequency tells function words. */
const DETERMINERS =
  /^(the|an?|no|any|each|every|another|this|these|those|your|its|their|our|his|my) $/i;
const FUNCTION_WORDS = new Set(
  `about after all already also although and are as at be because been before being between both but by can can't
  cannot could couldn't did do does doesn't don't during for from had has have he her here how i if in instead into is it
  many may me more most much must not now of on one only or other over same shall she should since so some such than
  that them then there they through to too two under unless until very was we were what when where whether which while who
  why will with within without would yet you`.split(/\s+/),
);

/** Words that are rarer than this are all alike. */
const RARE = 0.4;
/** A name that stays as it is says little, and there are many. */
const WEIGHT_OF_COPIES = 0.25;
const WEIGHT_OF_FUNCTION_WORDS = 0.05;
/** Single words are far more frequent, and would crowd the others out. */
const WEIGHT_OF_ONE_WORD = 0.6;

/** What the occurrences of a pair have in common. */
export interface Usage {
  count: number;
  sourceCount: number;
  targetCount: number;
  /** The fewest different neighbours at any of its four edges. Each punctuation mark counts as a new one. */
  variety: number;
  /** How many follow a determiner, and how many end a clause, on either side. */
  determined: number;
  closing: number;
}

function kindOf(word: string): number {
  if (DETERMINERS.test(word)) return DETERMINER;
  if (FUNCTION_WORDS.has(word.trimEnd().toLowerCase().replace('’', "'"))) return FUNCTION_WORD;
  if (/\p{L}/u.test(word)) return WORD;
  if (/\p{N}/u.test(word)) return NUMBER;
  if (/^(@?[-‐‑'’&/·・]@?|&amp;|&apos;) $/.test(word)) return JOINER;
  return /^[\p{Term}\p{Pe}]/u.test(word) ? STOP : PUNCTUATION;
}

class SideWords {
  private readonly kinds: Uint8Array;
  private readonly counts: Float64Array;
  private readonly percent: number;
  private tokens = 0;

  constructor(words: PhraseWords) {
    this.kinds = Uint8Array.from(words.starts.subarray(1), (_, id) => kindOf(wordIn(words, id)));
    this.counts = new Float64Array(this.kinds.length);
    this.percent = Vocabulary.from(words).find(Buffer.from('% '));
  }

  count(sentence: Uint32Array): void {
    for (const word of sentence) this.counts[word]++;
    this.tokens += sentence.length;
  }

  /** Tokens `[first, last]` have a letter and no punctuation, and are no part of a hyphenated word or of `%s`. */
  isTerm(
    sentence: Uint32Array,
    glued: Uint8Array | undefined,
    first: number,
    last: number,
  ): boolean {
    const { kinds } = this;
    let hasWord = false;
    for (let at = first; at <= last; at++) {
      const kind = kinds[sentence[at]];
      if (kind < (at === first || at === last ? NUMBER : JOINER)) return false;
      hasWord ||= kind >= WORD;
    }
    if (!hasWord || !glued) return hasWord;
    const joins = (at: number): boolean =>
      kinds[sentence[at]] === JOINER && glued[at] + glued[at + 1] === 2;
    return (
      !joins(first - 1) &&
      !joins(last + 1) &&
      !(glued[first] && sentence[first - 1] === this.percent)
    );
  }

  /** The token at `at` as a neighbour: its word, or 0 for punctuation and beyond the sentence. */
  neighbour(sentence: Uint32Array, at: number): number {
    return this.kinds[sentence[at]] >= NUMBER ? sentence[at] : 0;
  }

  isDeterminer(sentence: Uint32Array, at: number): boolean {
    return this.kinds[sentence[at]] === DETERMINER;
  }

  endsClause(sentence: Uint32Array, at: number): boolean {
    return at === sentence.length || this.kinds[sentence[at]] === STOP;
  }

  /** From 0 to 1: how fit a word is to start or end a term. It goes by −ln of its frequency. */
  asEdge(word: number): number {
    const rarity = Math.min(1, (1 - log(this.counts[word]) / log(this.tokens + 1)) / RARE);
    return rarity * rarity * (this.kinds[word] > WORD ? WEIGHT_OF_FUNCTION_WORDS : 1);
  }
}

export class Terms {
  readonly source: SideWords;
  readonly target: SideWords;
  /** For each source word, the target word that is spelled the same. */
  private readonly copies: Uint32Array;

  constructor(words: Record<Side, PhraseWords>) {
    this.source = new SideWords(words.source);
    this.target = new SideWords(words.target);
    this.copies = Vocabulary.from(words.target).idsOf(words.source, 'find');
  }

  see({ source, target }: LinkedLine): void {
    this.source.count(source);
    this.target.count(target);
  }

  /** docs/phrases.md explains the factors. */
  score(source: Int32Array, target: Int32Array, usage: Usage): number {
    const { count, sourceCount, targetCount, variety, determined, closing } = usage;
    const edges = Math.min(
      this.source.asEdge(source[0]),
      this.source.asEdge(source[source.length - 1]),
      this.target.asEdge(target[0]),
      this.target.asEdge(target[target.length - 1]),
    );
    const copied = source.filter((word) => target.includes(this.copies[word]));
    const novelty = 1 - ((1 - WEIGHT_OF_COPIES) * copied.length) / source.length;
    const dice = (2 * count) / (sourceCount + targetCount);
    const often = (part: number): number => 0.2 + 0.8 * Math.min(1, (5 * part) / (count + 3));
    const length = source.length > 1 ? 1 : WEIGHT_OF_ONE_WORD;
    return (
      Math.sqrt(dice) *
      log(variety + 0.2) *
      edges *
      often(determined) *
      often(closing) *
      novelty *
      length
    );
  }
}
