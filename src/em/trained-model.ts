import type { Corpus, Side } from '../corpus/corpus.js';
import type { Tokenizing } from '../corpus/tokenize.js';
import { Vocabulary, type VocabularyArrays } from '../corpus/vocabulary.js';
import { trainedTableOf, type TrainedTable } from '../table/layout.js';
import { liveEntries } from '../table/prune.js';
import type { Context } from './context.js';
import type { ModelOptions } from './model.js';
import type { Parameters } from './stage.js';
import { entriesOnly } from './table.js';
import type { WordCounts } from './word-counts.js';

/** All that a run has learned. It is JSON and flat arrays, and is what a model file holds. New text is tokenised as its own was. */
export interface TrainedModel extends Readonly<Tokenizing> {
  readonly options: ModelOptions;
  readonly parameters: Parameters;
  /** For each part of the parameters that has a table: which words and pairs its arrays are for. */
  readonly tables: Readonly<Record<string, TrainedTable>>;
  /** The words as they were written, and how often. NULL counts once per sentence. */
  readonly words: Readonly<Record<Side, CountedWords>>;
}

export type CountedWords = VocabularyArrays & { counts: Float64Array };

/** Gathers a run's results. A dead pair can go, and no link will change. */
export async function collectModel(
  context: Context,
  options: ModelOptions,
  learned: Parameters,
): Promise<TrainedModel> {
  const { threads, corpus, base } = context;
  const parameters = { ...learned };
  const tables: Record<string, TrainedTable> = {};
  for (const { name, layout, shape, kinds } of context.tables) {
    const kept = await liveEntries(threads, shape, learned[name], kinds);
    const live = await entriesOnly(threads, shape, learned[name], kinds, kept);
    parameters[name] = live.arrays;
    tables[name] = trainedTableOf({ ...layout, shape: live.shape });
  }
  const counts = await context.indexed.wordCounts();
  const words = {
    source: withCounts(corpus, counts, 'source', base?.words.source),
    target: withCounts(corpus, counts, 'target', base?.words.target),
  };
  return { options, parameters, tables, words };
}

function withCounts(
  corpus: Corpus,
  here: WordCounts,
  side: Side,
  base?: CountedWords,
): CountedWords {
  const words = base ? Vocabulary.from(base) : new Vocabulary();
  const ids = corpus[side].idsIn(words, 'add');
  const counts = new Float64Array(words.size);
  counts.set(base?.counts ?? []);
  counts[0] += corpus.pairs;
  here[side].forEach((count, word) => (counts[ids[word]] += count));
  return { ...words.toArrays(), counts };
}
