// Which phrase pairs may be terms, and how they rank. Nothing here knows a language.
import type { Side } from '../corpus/corpus.js';
import { Vocabulary, wordIn } from '../corpus/vocabulary.js';
import { log } from '../kernels/math.js';
import type { LinkedLine } from './linked-lines.js';
import type { PhrasePair } from './phrase-pair.js';
import type { PhraseWords } from './phrase-words.js';

const [PUNCTUATION, JOINER, NUMBER, WORD] = [0, 1, 2, 3];

/** Words that are rarer than this are all alike. */
const RARE = 0.5;
/** A name that stays as it is says little, and there are many. */
const WEIGHT_OF_COPIES = 0.25;

function kindOf(word: string): number {
  if (/\p{L}/u.test(word)) return WORD;
  if (/\p{N}/u.test(word)) return NUMBER;
  return /^(@?[-‐‑'’&/·・]@?|&amp;|&apos;) $/.test(word) ? JOINER : PUNCTUATION;
}

class SideWords {
  private readonly kinds: Uint8Array;
  private readonly counts: Float64Array;
  private tokens = 0;

  constructor(words: PhraseWords) {
    this.kinds = Uint8Array.from(words.starts.subarray(1), (_, id) => kindOf(wordIn(words, id)));
    this.counts = new Float64Array(this.kinds.length);
  }

  count(sentence: Uint32Array): void {
    for (const word of sentence) this.counts[word]++;
    this.tokens += sentence.length;
  }

  /** It has a letter and no punctuation, and starts and ends with a word or a number. */
  isTerm(values: Int32Array, from: number, to: number): boolean {
    let hasWord = false;
    for (let at = from; at < to; at++) {
      const kind = this.kinds[values[at]];
      if (kind < (at === from || at === to - 1 ? NUMBER : JOINER)) return false;
      hasWord ||= kind === WORD;
    }
    return hasWord;
  }

  /** −ln of the word's frequency, over the most that it could be. */
  rarity(word: number): number {
    return 1 - log(this.counts[word]) / log(this.tokens + 1);
  }
}

export class Terms {
  private readonly source: SideWords;
  private readonly target: SideWords;
  /** For each source word, the target word that is spelled the same. */
  private readonly copies: Uint32Array;

  constructor(words: Record<Side, PhraseWords>) {
    [this.source, this.target] = [new SideWords(words.source), new SideWords(words.target)];
    this.copies = Vocabulary.from(words.target).idsOf(words.source, 'find');
  }

  see({ source, target }: LinkedLine): void {
    this.source.count(source);
    this.target.count(target);
  }

  /** A side has several words, and the first and last word of each have links. */
  has({ values, m, n, links }: PhrasePair): boolean {
    if (m + n === 2 || links.target[0] > 0 || links.target[links.length - 1] < n - 1) return false;
    const linked = links.source.subarray(0, links.length);
    return (
      linked.includes(0) &&
      linked.includes(m - 1) &&
      this.source.isTerm(values, 0, m) &&
      this.target.isTerm(values, m + 1, m + 1 + n)
    );
  }

  /** Dice's coefficient × ln(1 + count), and less for a common word at an edge or for copied words. */
  score(pair: PhrasePair): number {
    const { m, n, count, sourceCount, targetCount } = pair;
    const rarity = Math.min(
      RARE,
      this.source.rarity(pair.sourceWord(0)),
      this.source.rarity(pair.sourceWord(m - 1)),
      this.target.rarity(pair.targetWord(0)),
      this.target.rarity(pair.targetWord(n - 1)),
    );
    const target = pair.values.subarray(m + 1, m + 1 + n);
    const copied = pair.values.subarray(0, m).filter((word) => target.includes(this.copies[word]));
    const novelty = 1 - ((1 - WEIGHT_OF_COPIES) * copied.length) / m;
    const dice = (2 * count) / (sourceCount + targetCount);
    return dice * log(1 + count) * (rarity / RARE) * (rarity / RARE) * novelty;
  }
}
