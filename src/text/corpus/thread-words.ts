// A thread goes on numbering a shard's words from batch to batch. The thread that joins the batches
// then looks up only the words that are new to it, and not all those of every batch.
import { shifted, withRoom } from '../../runtime/arrays/arrays.js';
import { uniqueName } from '../../runtime/files/unique-name.js';
import { TokenEncoder } from './token-encoder.js';
import { Vocabulary, type VocabularyArrays } from './vocabulary.js';

/** Past so many words a thread starts again, so that it never holds a whole large vocabulary. */
const MOST_WORDS = 2 ** 18;
/** Two sides for each shard that is read at once. */
const MOST_KEPT = 32;

/** The words that a batch added to a numbering, after word `known`. They are numbered from 1 here. */
export type NewWords = VocabularyArrays & { numbering?: string; known?: number };

/** One reading of a shard, whose batches are all used in order, and a batch's number in it. */
export interface BatchPlace {
  reading: string;
  batch: number;
}

export class ThreadWords {
  private static readonly kept = new Map<string, ThreadWords>();
  private static readonly spare: TokenEncoder[] = [];
  private readonly name = uniqueName();
  private readonly vocabulary = new Vocabulary();
  private known = 0;
  private lastBatch = 0;

  private constructor(
    private readonly key: string | undefined,
    readonly encoder = ThreadWords.spare.pop() ?? new TokenEncoder(),
  ) {
    encoder.startWith(this.vocabulary);
  }

  /** Without a `place`, or for a batch that comes after a later one, the batch has words of its own. */
  static of(side: string, place?: BatchPlace): ThreadWords {
    if (!place) return new ThreadWords(undefined);
    const key = `${place.reading} ${side}`;
    const words = ThreadWords.kept.get(key) ?? new ThreadWords(key);
    if (place.batch < words.lastBatch) return new ThreadWords(undefined);
    ThreadWords.kept.delete(key);
    words.lastBatch = place.batch;
    return words;
  }

  /** Ends a batch. One that fails takes its numbering with it. */
  takeNew(): NewWords {
    const [{ key, known, vocabulary }, { kept }] = [this, ThreadWords];
    const all = vocabulary.toArrays();
    const first = all.starts[known + 1];
    const starts = shifted(all.starts.subarray(known), -first).fill(0, 0, 1);
    this.known = vocabulary.size - 1;
    if (key === undefined || vocabulary.size > MOST_WORDS) ThreadWords.spare.push(this.encoder);
    else kept.set(key, this);
    for (const oldest of [...kept.keys()].slice(0, -MOST_KEPT)) kept.delete(oldest);
    return {
      bytes: all.bytes.slice(first),
      starts,
      ...(key !== undefined && { numbering: this.name, known }),
    };
  }
}

/** Follows the threads' numberings, for the thread that joins their batches in order. */
export class Numberings {
  private readonly idsByName = new Map<string, Uint32Array>();

  constructor(private readonly vocabulary: Vocabulary) {}

  /** Adds the new words, and returns the id of each word of their numbering. */
  idsAfter(words: NewWords): Uint32Array {
    const [{ numbering, known = 0 }, added] = [words, this.vocabulary.idsOf(words, 'add')];
    if (numbering === undefined) return added;
    const size = known + added.length;
    const ids = withRoom(this.idsByName.get(numbering) ?? new Uint32Array(0), size);
    ids.set(added.subarray(1), known + 1);
    if (size > MOST_WORDS) this.idsByName.delete(numbering);
    else this.idsByName.set(numbering, ids);
    return ids;
  }
}
