// Aligns a corpus that has been read already, wherever its partitions are.
import { mapArrays } from '../runtime/arrays/arrays.js';
import { asShared } from '../runtime/arrays/shared-memory.js';
import type { Partition, Sentences } from '../text/corpus/corpus.js';
import { withOwnWords } from '../text/corpus/own-words.js';
import type { NumberedLines } from '../text/corpus/parse-batch.js';
import { wordsOf } from '../text/corpus/token-lines.js';
import type { IndexedCorpus } from '../training/indexed-corpus.js';
import type { EncodingHooks } from '../encoder/choice.js';
import type { GivenLinks, PassHooks } from '../training/engine/engine.js';
import { defineKernel } from '../runtime/kernels/kernel.js';
import type { Decoded } from '../text/links/decoded.js';
import { sharedLinks } from '../text/links/gold-lines.js';
import { room } from '../table/sparse-slice.js';
import { alignEncoded } from './align-encoded.js';
import { alignLines, decoderOf, type Decodable, type Decoder } from './decoder.js';
import { countLinks, type Counting } from './link-counts.js';

interface Applying {
  decoder: Decoder;
  words: NumberedLines['words'];
  scores: boolean;
  /** Adds the arrays of `Counted` to each result. Not for a model with an encoder. */
  counting?: Counting;
  /** Leaves the links out, which on a cluster would all pass through the coordinator. */
  countsOnly?: boolean;
}

/** Yields the links of each partition. */
export function alignCorpus(
  model: Decodable,
  { corpus, engine }: IndexedCorpus,
  wanted: Pick<Applying, 'scores' | 'counting' | 'countsOnly'>,
  hooks?: PassHooks,
  partitions: readonly Partition[] = corpus.partitions,
): AsyncIterable<Decoded> {
  const words = mapArrays(wordsOf(corpus), asShared) as Applying['words'];
  const settings: Applying = {
    decoder: decoderOf({ ...model, known: undefined }),
    words,
    ...wanted,
  };
  const links = model.known && [sharedLinks(model.known)];
  const encodes = model.encoder !== undefined;
  const pass = { kernel: alignPartition.name, settings, tables: [], links, encodes };
  return engine.map(partitions, pass, hooks) as AsyncIterable<Decoded>;
}

const alignPartition = defineKernel(
  'align-partition',
  (
    { decoder, words, scores, counting, countsOnly }: Applying,
    {
      knownStarts: starts,
      knownLinks: links,
      hooks,
      ...sentences
    }: Sentences & GivenLinks & { hooks?: EncodingHooks },
  ) => {
    const known = starts && links && { firstLine: 0, sure: { starts, links } };
    const lines = withOwnWords({ words, sentences }, hooks ? undefined : room(0, 'tokens'));
    if (hooks) return alignEncoded({ ...decoder, known }, lines, scores, hooks);
    const decoded = alignLines({ ...decoder, known }, lines, scores);
    return {
      ...(!countsOnly && decoded),
      ...(counting && countLinks(sentences, decoded, counting, decoder.tables)),
    };
  },
);
