import type { Corpus, Side } from '../corpus/corpus.js';
import { tokenizingOf, type Tokenizing } from '../corpus/tokenize.js';
import { Vocabulary, type VocabularyArrays } from '../corpus/vocabulary.js';
import { trainedTableOf, type TrainedTable } from '../table/layout.js';
import { liveEntries } from '../table/prune.js';
import type { Context } from './context.js';
import type { ModelOptions } from './model.js';
import type { Parameters } from './stage.js';
import { entriesOnly } from './table.js';
import type { WordCounts } from './word-counts.js';

/** The version of the Unicode library that splits raw text here. A browser does not tell its own. */
export const ICU = (globalThis as { process?: NodeJS.Process }).process?.versions.icu;

/** How a model's training text was split. */
export interface Splitting extends Readonly<Tokenizing> {
  /** Only for raw text: the ICU of the process that read it. */
  readonly icu?: string;
}

/** Raw text was split by this process, unless `icu` is given. */
export function splittingOf(given: Splitting): Splitting {
  const tokenizing = tokenizingOf(given);
  return tokenizing.tokenize ? { ...tokenizing, icu: given.icu ?? ICU } : tokenizing;
}

/** Call it before `model` gets text that was split as `text` says. */
export function warnOfOtherIcu(
  model: Splitting,
  text: Splitting,
  onWarning?: (message: string) => void,
): void {
  const { icu = ICU } = text;
  if (!text.tokenize || !icu || !model.icu || model.icu === icu) return;
  onWarning?.(
    `the model's text was split by ICU ${model.icu}, and this text is split by ICU ${icu}, ` +
      'so some words may end elsewhere; use the Node that trained the model, or train it again',
  );
}

/** All that a run has learned. It is JSON and flat arrays, and is what a model file holds. New text is tokenised as its own was. */
export interface TrainedModel extends Splitting {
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
