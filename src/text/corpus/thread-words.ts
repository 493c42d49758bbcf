// A thread goes on numbering a shard's words from batch to batch. The thread that joins the batches
// then looks up only the words that are new to it, and not all those of every batch.
import { shifted, withRoom } from '../../runtime/arrays/arrays.js';
import { uniqueName } from '../../runtime/files/unique-name.js';
import type { NumberedSide } from './number-tokens.js';
import { RARE_WORD, type RareWords } from './rare-words.js';
import { Vocabulary, type VocabularyArrays } from './vocabulary.js';

/** Past so many words a thread starts again, so that it never holds a whole large vocabulary. */
const MOST_WORDS = 2 ** 17;
/** Two sides for each shard that is read at once. */
const MOST_KEPT = 32;

/** The words that a batch added to a numbering, after word `known`. They are numbered from 1 here. */
export type NewWords = VocabularyArrays & { numbering?: string; known?: number };

/** One reading of a shard, whose batches are all used in order, and a batch's number in it. */
export interface BatchPlace {
  reading: string;
  batch: number;
}

interface ThreadWords {
  readonly name: string;
  readonly vocabulary: Vocabulary;
  lastBatch: number;
}

const kept = new Map<string, ThreadWords>();

/**
 * Gives a batch's tokens the numbers that this thread has for their words, and returns the words that are new.
 * A batch that comes after a later one keeps its own numbers.
 */
export function numberOnThread(
  { tokens, words }: NumberedSide,
  side: string,
  place: BatchPlace,
): NewWords {
  const key = `${place.reading} ${side}`;
  const own = kept.get(key) ?? { name: uniqueName(), vocabulary: new Vocabulary(), lastBatch: 0 };
  if (place.batch < own.lastBatch) return words;
  // A batch that fails takes its numbering with it.
  kept.delete(key);
  own.lastBatch = place.batch;
  const { name, vocabulary } = own;
  const known = vocabulary.size - 1;
  lookUp(tokens, vocabulary.idsOf(words, 'add'), tokens);
  if (vocabulary.size <= MOST_WORDS) kept.set(key, own);
  for (const oldest of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(oldest);
  const all = vocabulary.toArrays();
  const first = all.starts[known + 1];
  const starts = shifted(all.starts.subarray(known), -first).fill(0, 0, 1);
  return { bytes: all.bytes.slice(first), starts, numbering: name, known };
}

/** By a word's number on its thread: its id, or else 0 and its spelling. */
type Numbering = VocabularyArrays & { ids: Uint32Array };

/** Follows the threads' numberings, for the thread that joins their batches in order. */
export class Numberings {
  private readonly byName = new Map<string, Numbering>();

  /** Without `rare`, every word gets into the vocabulary. */
  constructor(
    private readonly vocabulary: Vocabulary,
    private readonly rare?: RareWords,
  ) {}

  /** Writes the tokens' ids to `ids`. Returns the spellings, line by line, of any that are too rare for one. */
  translate(
    words: NewWords,
    starts: Uint32Array,
    tokens: Uint32Array,
    ids: Uint32Array,
  ): VocabularyArrays | undefined {
    const { vocabulary, rare } = this;
    const allFit = vocabulary.size + words.starts.length <= (rare?.freeWords ?? Infinity);
    const numbering = this.extend(words, allFit);
    const lacksSome = lookUp(tokens, numbering.ids, ids);
    return rare && lacksSome ? this.sortOut(rare, numbering, starts, tokens, ids) : undefined;
  }

  private extend(words: NewWords, allFit: boolean): Numbering {
    const { numbering: name = '', known = 0 } = words;
    const before = this.byName.get(name) ?? NO_WORDS;
    const size = known + words.starts.length - 1;
    const ids = withRoom(before.ids, size);
    const starts = withRoom(before.starts, size + 1);
    const end = starts[known + 1];
    const bytes = withRoom(before.bytes, end + (allFit ? 0 : words.bytes.length));
    if (allFit) {
      ids.set(this.vocabulary.idsOf(words, 'add').subarray(1), known + 1);
      starts.fill(end, known + 1, size + 1);
    } else {
      bytes.set(words.bytes, end);
      shifted(words.starts.subarray(1), end, starts.subarray(known + 1));
    }
    if (size > MOST_WORDS || name === '') this.byName.delete(name);
    else this.byName.set(name, { ids, starts, bytes });
    return { ids, starts, bytes };
  }

  /** It goes token by token, so how the lines were shared among threads changes nothing. */
  private sortOut(
    rare: RareWords,
    { ids: known, bytes, starts }: Numbering,
    lineStarts: Uint32Array,
    tokens: Uint32Array,
    ids: Uint32Array,
  ): VocabularyArrays {
    const spellingStarts = new Uint32Array(lineStarts.length);
    let spellings = new Uint8Array(1024);
    let end = 0;
    let rareId = 0;
    for (let line = 1; line < lineStarts.length; spellingStarts[line++] = end) {
      for (let k = lineStarts[line - 1]; k < lineStarts[line]; k++) {
        const word = tokens[k];
        ids[k] = known[word] ||= rare.idOf(bytes, starts[word], starts[word + 1]);
        if (ids[k] > 0) continue;
        ids[k] = rareId ||= this.vocabulary.add(RARE_WORD);
        spellings = withRoom(spellings, end + starts[word + 1] - starts[word] + 1);
        for (let at = starts[word]; at < starts[word + 1]; at++) spellings[end++] = bytes[at];
        spellings[end++] = RARE_WORD[0];
      }
    }
    return { bytes: spellings.subarray(0, end), starts: spellingStarts };
  }
}

const NO_WORDS: Numbering = {
  ids: new Uint32Array(0),
  starts: new Uint32Array(0),
  bytes: new Uint8Array(0),
};

/** Returns whether any token has no id yet. */
function lookUp(tokens: Uint32Array, known: Uint32Array, ids: Uint32Array): boolean {
  let lacksSome = false;
  for (let k = 0; k < tokens.length; k++) if ((ids[k] = known[tokens[k]]) === 0) lacksSome = true;
  return lacksSome;
}
