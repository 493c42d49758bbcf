// Aligns a corpus that has been read already with a trained model, wherever its partitions are.
import { mapArrays } from '../arrays/arrays.js';
import { asShared } from '../arrays/shared-memory.js';
import type { Sentences } from '../corpus/corpus.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { wordsOf } from '../corpus/token-lines.js';
import type { Decodable } from '../em/align-batch.js';
import type { IndexedCorpus } from '../em/indexed-corpus.js';
import type { PassHooks } from '../engine/engine.js';
import { defineKernel } from '../kernels/kernel.js';
import type { Decoded } from '../links/decoded.js';
import { alignLines, sharedModel, withOwnWords } from './align-lines.js';

interface Applying {
  model: Decodable;
  words: NumberedLines['words'];
  scores: boolean;
}

/** Yields the links of each partition. */
export function alignCorpus(
  model: Decodable,
  { corpus, engine }: IndexedCorpus,
  scores: boolean,
  hooks?: PassHooks,
): AsyncIterable<Decoded> {
  const words = mapArrays(wordsOf(corpus), asShared) as Applying['words'];
  const settings: Applying = { model: sharedModel(model), words, scores };
  const pass = { kernel: alignPartition.name, settings, tables: [] };
  return engine.map(corpus.partitions, pass, hooks) as AsyncIterable<Decoded>;
}

const alignPartition = defineKernel(
  'align-partition',
  ({ model, words, scores }: Applying, sentences: Sentences) =>
    alignLines(model, withOwnWords({ words, sentences }), scores),
);
