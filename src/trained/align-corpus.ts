// Aligns a corpus that has been read already with a trained model, wherever its partitions are.
import { mapArrays } from '../arrays/arrays.js';
import { asShared } from '../arrays/shared-memory.js';
import type { Sentences } from '../corpus/corpus.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { wordsOf } from '../corpus/token-lines.js';
import { Vocabulary, type VocabularyArrays } from '../corpus/vocabulary.js';
import type { Decodable } from '../em/align-batch.js';
import type { IndexedCorpus } from '../em/indexed-corpus.js';
import type { PassHooks } from '../engine/engine.js';
import { defineKernel } from '../kernels/kernel.js';
import { concatenate, type Decoded } from '../links/decoded.js';
import { alignLines, sharedModel } from './align-lines.js';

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
  async ({ model, words, scores }: Applying, all: Sentences): Promise<Decoded> => {
    const [source, sourceWords] = ownWords(words.source, all.sourceWords);
    const [target, targetWords] = ownWords(words.target, all.targetWords);
    const lines = { words: { source, target }, sentences: { ...all, sourceWords, targetWords } };
    return concatenate((await alignLines(model, lines, scores)).map(({ links }) => links));
  },
);

/** Aligning takes time for each word of the vocabulary, so that must have only these tokens' own. */
function ownWords(
  { bytes, starts }: VocabularyArrays,
  tokens: Uint32Array,
): [words: VocabularyArrays, tokens: Uint32Array] {
  const [own, ids] = [new Vocabulary(), new Uint32Array(starts.length)];
  const numbered = tokens.map((id) => (ids[id] ||= own.add(bytes, starts[id], starts[id + 1])));
  return [own.toArrays(), numbered];
}
