import type { Side } from '../corpus/corpus.js';
import { Vocabulary } from '../corpus/vocabulary.js';
import type { TrainedTable } from '../table/layout.js';
import type { Context } from './context.js';
import type { Parameters } from './stage.js';
import type { CountedWords, TrainedModel } from './trained-model.js';

/** A run's tables and words as a trained model holds them. */
export async function snapshotOf(
  context: Context,
  learned: Parameters,
): Promise<Pick<TrainedModel, 'parameters' | 'tables' | 'words'>> {
  const parameters = { ...learned };
  const tables: Record<string, TrainedTable> = {};
  for (const table of context.tables) {
    const copy = await table.snapshot(learned[table.name]);
    parameters[table.name] = copy.arrays;
    tables[table.name] = copy.table;
  }
  const [source, target] = [await wordsOf(context, 'source'), await wordsOf(context, 'target')];
  return { parameters, tables, words: { source, target } };
}

async function wordsOf({ indexed, corpus, base }: Context, side: Side): Promise<CountedWords> {
  const words = base ? Vocabulary.from(base.words[side]) : new Vocabulary();
  const ids = corpus[side].idsIn(words, 'add');
  const counts = new Float64Array(words.size);
  counts.set(base?.words[side].counts ?? []);
  counts[0] += corpus.pairs;
  (await indexed.wordCounts())[side].forEach((count, word) => (counts[ids[word]] += count));
  return { ...words.toArrays(), counts };
}
