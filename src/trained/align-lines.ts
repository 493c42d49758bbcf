// Aligns lines of new text on one thread.
import { mapArrays, mapValues } from '../arrays/arrays.js';
import { BlockStore } from '../arrays/block-store.js';
import { asShared } from '../arrays/shared-memory.js';
import { CorpusBuilder } from '../corpus/corpus-builder.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { onlyLines } from '../corpus/stored-lines.js';
import { Vocabulary } from '../corpus/vocabulary.js';
import { alignBatch, type Decodable } from '../em/align-batch.js';
import { alignSeen } from '../em/align-seen.js';
import { IndexedCorpus } from '../em/indexed-corpus.js';
import type { Model } from '../em/model.js';
import { concatenate, overlay, type Decoded } from '../links/decoded.js';
import { modelNamed } from '../models/registry.js';
import { vocabularyOf } from '../table/project.js';
import { THIS_THREAD } from '../threads/threads.js';
import { qualityOf } from './quality.js';

/** Consecutive lines, and their links. */
export interface AlignedLines extends NumberedLines {
  readonly links: Decoded;
}

/** The pairs that meet in so many cells are listed at once. */
const PART_CELLS = 2 ** 23;

/** What decoding needs of a model, in a form that any thread can use as it is. */
export function sharedModel({ options, parameters, tables, arrays, known }: Decodable): Decodable {
  const searchable = mapValues(tables, (table) => ({
    ...table,
    given: vocabularyOf(table.given).toSearchable(),
    generated: vocabularyOf(table.generated).toSearchable(),
  }));
  return mapArrays(
    { options, parameters, tables: searchable, arrays, known },
    asShared,
  ) as Decodable;
}

/** The model for the text that follows so many lines. */
export function after(lines: number, model: Decodable): Decodable {
  const { known } = model;
  return known ? { ...model, known: { ...known, firstLine: known.firstLine - lines } } : model;
}

export async function alignLines(
  trained: Decodable,
  lines: NumberedLines,
  scores: boolean,
): Promise<Decoded> {
  const model = modelNamed(trained.options.model);
  const decoded = await decodeLines(model, trained, lines, scores);
  return scores ? { ...decoded, quality: qualityOf(model, trained, lines, decoded) } : decoded;
}

async function decodeLines(
  model: Model,
  trained: Decodable,
  lines: NumberedLines,
  scores: boolean,
): Promise<Decoded> {
  const seen = await alignSeen(model, trained, lines, scores);
  if (!seen) return alignAny(model, trained, lines, scores);
  if (!seen.isSeen.includes(0)) return seen.links;
  const sentences = onlyLines(
    lines.sentences,
    seen.isSeen.map((isSeen) => 1 - isSeen),
  );
  return overlay(
    seen.links,
    await alignAny(model, trained, withOwnWords({ ...lines, sentences }), scores),
  );
}

async function alignAny(
  model: Model,
  trained: Decodable,
  lines: NumberedLines,
  scores: boolean,
): Promise<Decoded> {
  // It stays in memory, and so has no file to close.
  const store = (): BlockStore => new BlockStore(undefined, Infinity);
  const builder = new CorpusBuilder(store(), { partitionCells: PART_CELLS, evenParts: 1 });
  builder.add(lines);
  const corpus = builder.finish();
  const parts: Decoded[] = [];
  for (const partition of corpus.partitions) {
    const indexed = IndexedCorpus.onThreads(
      { ...corpus, partitions: [partition] },
      store(),
      THIS_THREAD,
    );
    parts.push(...(await alignBatch(model, trained, indexed, { scores })));
  }
  return concatenate(parts);
}

/** Aligning takes time for each word of a vocabulary, so that should have only the lines' own. */
export function withOwnWords({ words, sentences }: NumberedLines): NumberedLines {
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const { bytes, starts } = words[side];
    const [own, ids] = [new Vocabulary(), new Uint32Array(starts.length)];
    const tokens = sentences[`${side}Words`].map(
      (id) => (ids[id] ||= own.add(bytes, starts[id], starts[id + 1])),
    );
    return { words: own.toArrays(), tokens };
  });
  return {
    words: { source: source.words, target: target.words },
    sentences: { ...sentences, sourceWords: source.tokens, targetWords: target.tokens },
  };
}
