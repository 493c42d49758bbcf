// Aligns lines of new text on one thread.
import { mapArrays, mapValues } from '../arrays/arrays.js';
import { BlockStore } from '../arrays/block-store.js';
import { asShared } from '../arrays/shared-memory.js';
import { CorpusBuilder } from '../corpus/corpus-builder.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { wordsOf } from '../corpus/token-lines.js';
import { alignBatch, type Decodable } from '../em/align-batch.js';
import { IndexedCorpus } from '../em/indexed-corpus.js';
import type { Decoded } from '../links/decoded.js';
import { modelNamed } from '../models/registry.js';
import { vocabularyOf } from '../table/project.js';
import { THIS_THREAD } from '../threads/threads.js';

/** Consecutive lines, and their links. */
export interface AlignedLines extends NumberedLines {
  readonly links: Decoded;
}

/** The pairs that meet in so many cells are listed at once. */
const PART_CELLS = 2 ** 23;

/** What decoding needs of a model, in a form that any thread can use as it is. */
export function sharedModel({ options, parameters, tables, arrays }: Decodable): Decodable {
  const searchable = mapValues(tables, (table) => ({
    ...table,
    given: vocabularyOf(table.given).toSearchable(),
    generated: vocabularyOf(table.generated).toSearchable(),
  }));
  return mapArrays({ options, parameters, tables: searchable, arrays }, asShared) as Decodable;
}

export async function alignLines(
  model: Decodable,
  lines: NumberedLines,
  scores: boolean,
): Promise<AlignedLines[]> {
  // It stays in memory, and so has no file to close.
  const store = new BlockStore(undefined, Infinity);
  const builder = new CorpusBuilder(store, { partitionCells: PART_CELLS, evenParts: 1 });
  builder.add(lines);
  const corpus = builder.finish();
  const words = wordsOf(corpus);
  const aligned: AlignedLines[] = [];
  for (const partition of corpus.partitions) {
    const part = { ...corpus, partitions: [partition] };
    const indexed = IndexedCorpus.onThreads(part, new BlockStore(undefined, Infinity), THIS_THREAD);
    const [links] = await alignBatch(modelNamed(model.options.model), model, indexed, { scores });
    aligned.push({ words, sentences: sentencesOf(partition), links });
  }
  return aligned;
}
