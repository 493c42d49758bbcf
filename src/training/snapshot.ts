import type { Side } from '../text/corpus/corpus.js';
import { hasRareWords, RARE_WORD } from '../text/corpus/rare-words.js';
import { Vocabulary } from '../text/corpus/vocabulary.js';
import type { TrainedTable } from '../table/layout.js';
import { formOf, sideIn } from '../table/view.js';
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

async function wordsOf(context: Context, side: Side): Promise<CountedWords> {
  const { indexed, corpus, base } = context;
  const words = base ? Vocabulary.from(base.words[side]) : new Vocabulary();
  const tokens = (await indexed.wordCounts())[side];
  const ids =
    indexed.cover || hasRareWords(corpus)
      ? addLearned(context, side, tokens, words)
      : corpus[side].idsIn(words, 'add');
  const counts = new Float64Array(words.size);
  counts.set(base?.words[side].counts ?? []);
  counts[0] += corpus.pairs;
  tokens.forEach((count, word) => (counts[ids[word]] += ids[word] && count));
  return { ...words.toArrays(), counts };
}

/** Adds the words of a sample that the table of whole words has. Returns their ids, and 0 for others. */
function addLearned(
  { corpus, tables: [{ layout }] }: Context,
  side: Side,
  tokens: Float64Array,
  words: Vocabulary,
): Uint32Array {
  const forms = sideIn(layout.view, 'given') === side ? layout.given : layout.generated;
  const all = corpus[side].toArrays();
  const rare = corpus[side].find(RARE_WORD);
  const ids = new Uint32Array(tokens.length);
  for (let word = 1; word < ids.length; word++) {
    if (tokens[word] === 0 || word === rare || forms.find(formOf(layout.view, all, word)) === 0)
      continue;
    ids[word] = words.add(all.bytes, all.starts[word], all.starts[word + 1]);
  }
  return ids;
}
