// A text says the same words in batch after batch, and working out a word's form takes many times as long as
// looking the word up. So a thread remembers the words that it has met with a model, and their ids in its tables.
import { pick, withRoom } from '../runtime/arrays/arrays.js';
import type { Side } from '../text/corpus/corpus.js';
import { Vocabulary, type VocabularyArrays } from '../text/corpus/vocabulary.js';

/** Past this many words on a side a thread starts again, so that it never holds a whole large vocabulary. */
const MOST_WORDS = 2 ** 17;

type IdOf = (words: VocabularyArrays, word: number) => number;

/** One side of the lines at hand. `idsIn` gives each word's id in the table of that name. */
export interface MetWords {
  readonly words: VocabularyArrays;
  idsIn(table: string, idOf: IdOf): Uint32Array;
}

const newMemory = (): Memory => ({ model: '', vocabulary: new Vocabulary(), byTable: new Map() });
const MEMORIES = { source: newMemory(), target: newMemory() };

interface Memory {
  model: string;
  readonly vocabulary: Vocabulary;
  readonly byTable: Map<string, { ids: Uint32Array; count: number }>;
}

export function meetWords(model: string, side: Side, words: VocabularyArrays): MetWords {
  // Lines with this many words are mostly junk, which does not come again.
  if (words.starts.length > MOST_WORDS / 2) {
    const idsIn: MetWords['idsIn'] = (_, idOf) =>
      findFrom(1, words, new Uint32Array(words.starts.length - 1), idOf);
    return { words, idsIn };
  }
  const memory = MEMORIES[side];
  const { vocabulary, byTable } = memory;
  if (memory.model !== model || vocabulary.size > MOST_WORDS) {
    memory.model = model;
    vocabulary.clear();
    byTable.clear();
  }
  const numbers = vocabulary.idsOf(words, 'add');
  return {
    words,
    idsIn(table, idOf) {
      const { ids: known, count } = byTable.get(table) ?? { ids: new Uint32Array(1), count: 1 };
      const ids = findFrom(count, vocabulary.toArrays(), withRoom(known, vocabulary.size), idOf);
      byTable.set(table, { ids, count: vocabulary.size });
      return pick(ids, numbers);
    },
  };
}

function findFrom(
  first: number,
  words: VocabularyArrays,
  ids: Uint32Array,
  idOf: IdOf,
): Uint32Array {
  for (let word = first; word + 1 < words.starts.length; word++) ids[word] = idOf(words, word);
  return ids;
}
