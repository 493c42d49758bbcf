import { sharedArray, type Arrays, type NumberArray } from '../arrays/arrays.js';
import { readBlock } from '../arrays/block.js';
import type { Corpus, Side } from '../corpus/corpus.js';
import { Vocabulary, type VocabularyArrays } from '../corpus/vocabulary.js';
import type { Parameters } from './stage.js';
import type { ModelOptions, TableArrays } from './model.js';
import { withPauses, ROWS_PER_PAUSE } from '../arrays/with-pauses.js';
import type { Layout } from '../table/layout.js';
import type { TableShape } from '../table/shape.js';
import { viewName, type View } from '../table/view.js';

/** All that a run has learned. It is JSON and flat arrays, and is what a model file holds. */
export interface TrainedModel {
  readonly options: ModelOptions;
  readonly parameters: Parameters;
  /** For each part of the parameters that has a table: which words and pairs its arrays are for. */
  readonly tables: Readonly<Record<string, TrainedTable>>;
  /** The words as they were written, and how often. NULL counts once per sentence. */
  readonly words: Readonly<Record<Side, CountedWords>>;
  /** Whether its text went through `--tokenize`, as new text then does too. */
  readonly tokenize?: boolean;
}

export interface TrainedTable extends TableShape {
  readonly view: View;
  readonly given: VocabularyArrays;
  readonly generated: VocabularyArrays;
}

export type CountedWords = VocabularyArrays & { counts: Float64Array };

export function tablesOf(layouts: readonly Layout[]): Record<string, TrainedTable> {
  return Object.fromEntries(
    layouts.map(({ view, given, generated, shape }) => [
      viewName(view),
      { ...shape, view, given: given.toArrays(), generated: generated.toArrays() },
    ]),
  );
}

/** Gathers a run's results. `base` is the model that the run went on from. */
export async function collectModel(
  run: { options: ModelOptions; parameters: Parameters; arrays: TableArrays },
  corpus: Corpus,
  layouts: readonly Layout[],
  base?: TrainedModel,
): Promise<TrainedModel> {
  const parameters = { ...run.parameters };
  const tables = tablesOf(layouts);
  for (const [name, table] of Object.entries(tables)) {
    const compact = await withoutDeadEntries(table, parameters[name], run.arrays);
    parameters[name] = compact.arrays;
    tables[name] = { ...table, ...compact.shape };
  }
  const words = {
    source: countWords(corpus, 'source', base?.words.source),
    target: countWords(corpus, 'target', base?.words.target),
  };
  return { options: run.options, parameters, tables, words };
}

/** An entry that has an unseen pair's values can go, and no link will change. */
async function withoutDeadEntries(
  shape: TableShape,
  arrays: Arrays,
  kinds: TableArrays,
): Promise<{ shape: TableShape; arrays: Arrays }> {
  const names = Object.keys(arrays).filter((name) => kinds[name]?.by === 'entry');
  const alive = new Uint8Array(shape.columns.length);
  const rowStarts = sharedArray(Uint32Array, shape.rowStarts.length);
  await withPauses(rowStarts.length - 1, ROWS_PER_PAUSE, (from, to) => {
    for (const name of names) {
      const [values, dead] = [arrays[name], Math.fround(kinds[name]?.unseenPair ?? 0)];
      for (let entry = shape.rowStarts[from]; entry < shape.rowStarts[to]; entry++) {
        if (values[entry] !== dead) alive[entry] = 1;
      }
    }
    for (let f = from; f < to; f++) {
      let end = rowStarts[f];
      for (let entry = shape.rowStarts[f]; entry < shape.rowStarts[f + 1]; entry++)
        end += alive[entry];
      rowStarts[f + 1] = end;
    }
  });
  const count = rowStarts[rowStarts.length - 1];
  const keep = <T extends NumberArray>(values: NumberArray, kept: T): T => {
    for (let entry = 0, k = 0; k < count; entry++) if (alive[entry]) kept[k++] = values[entry];
    return kept;
  };
  const columns = keep(shape.columns, sharedArray(Uint32Array, count));
  const kept = names.map(
    (name) => [name, keep(arrays[name], sharedArray(Float32Array, count))] as const,
  );
  return {
    shape: { ...shape, rowStarts, columns },
    arrays: { ...arrays, ...Object.fromEntries(kept) },
  };
}

function countWords(corpus: Corpus, side: Side, base?: CountedWords): CountedWords {
  const words = base ? Vocabulary.from(base) : new Vocabulary();
  const ids = corpus[side].idsIn(words, 'add');
  const counts = new Float64Array(words.size);
  counts.set(base?.counts ?? []);
  counts[0] += corpus.pairs;
  for (const { sentences } of corpus.partitions) {
    const tokens = readBlock(sentences)[`${side}Words`];
    for (let k = 0; k < tokens.length; k++) counts[ids[tokens[k]]]++;
  }
  return { ...words.toArrays(), counts };
}
