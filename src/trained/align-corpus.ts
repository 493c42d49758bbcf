// Aligns a corpus that has been read already with a trained model, wherever its partitions are.
import { mapArrays } from '../arrays/arrays.js';
import { asShared } from '../arrays/shared-memory.js';
import type { Sentences } from '../corpus/corpus.js';
import type { NumberedLines } from '../corpus/parse-batch.js';
import { wordsOf } from '../corpus/token-lines.js';
import type { Decodable } from '../em/align-batch.js';
import type { IndexedCorpus } from '../em/indexed-corpus.js';
import type { Training, TrainingSpec } from '../em/training.js';
import type { GivenLinks, PassHooks } from '../engine/engine.js';
import { defineKernel } from '../kernels/kernel.js';
import type { Decoded } from '../links/decoded.js';
import { sharedLinks } from '../links/gold-lines.js';
import { alignLines, sharedModel, withOwnWords } from './align-lines.js';

interface Applying {
  model: Decodable;
  words: NumberedLines['words'];
  scores: boolean;
}

/** A finished training's links, and then its model. A pair's quality goes by the model as it is saved. */
export async function* finalLinks(
  training: Training,
  indexed: IndexedCorpus,
  { scores, knownLinks }: TrainingSpec,
  signal?: AbortSignal,
): AsyncGenerator<Decoded, void> {
  if (!scores) return yield* training.links();
  const [model, { lines, partitions }] = [await training.snapshot(), indexed.corpus];
  let done = 0;
  const onProgress = (): void => training.reportLinks((++done * lines) / partitions.length);
  yield* alignCorpus({ ...model, known: knownLinks }, indexed, true, { signal, onProgress });
  await training.handOverModel(model);
}

/** Yields the links of each partition. */
export function alignCorpus(
  model: Decodable,
  { corpus, engine }: IndexedCorpus,
  scores: boolean,
  hooks?: PassHooks,
): AsyncIterable<Decoded> {
  const words = mapArrays(wordsOf(corpus), asShared) as Applying['words'];
  const settings: Applying = { model: sharedModel({ ...model, known: undefined }), words, scores };
  const links = model.known && [sharedLinks(model.known)];
  const pass = { kernel: alignPartition.name, settings, tables: [], links };
  return engine.map(corpus.partitions, pass, hooks) as AsyncIterable<Decoded>;
}

const alignPartition = defineKernel(
  'align-partition',
  (
    { model, words, scores }: Applying,
    { knownStarts: starts, knownLinks: links, ...sentences }: Sentences & GivenLinks,
  ) => {
    const known = starts && links && { firstLine: 0, sure: { starts, links } };
    return alignLines({ ...model, known }, withOwnWords({ words, sentences }), scores);
  },
);
