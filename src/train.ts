import { Aligner, corpusTextOf, type Text } from './aligner.js';
import type { ReadOptions } from './corpus/read-corpus.js';
import { localTrainer } from './em/local-trainer.js';
import { PARTITION_CELLS, THREADS } from './em/run-options.js';
import { parseOption } from './models/option.js';
import type { ModelChoice } from './models/registry.js';
import { optionsFor, trainOn } from './train-on.js';
import { dictionaryOf, readDictionary, type DictionaryEntry } from './trained/dictionary.js';

export interface TrainSettings extends ReadOptions {
  /** The default is all cores. */
  threads?: number;
  /** A model to go on from. */
  from?: Aligner;
  /** Known word pairs, or the path of a file of them. */
  dictionary?: string | Iterable<DictionaryEntry>;
  /** Hears how many iterations are done, with a fraction, and how many are planned. */
  onProgress?: (done: number, planned: number) => void;
}

/** The model and its options, named as their flags are but in camel case, and how to run. */
export type TrainOptions = ModelChoice & TrainSettings;

export async function train(text: Text, options: TrainOptions = {}): Promise<Aligner> {
  const { threads, signal, from, dictionary, onProgress, ...rest } = options;
  const { strict, tokenize, encoding, partitionCells, onWarning, ...given } = rest;
  const reading = { strict, tokenize, encoding, partitionCells, onWarning };
  parseOption('threads', THREADS, threads);
  parseOption('partitionCells', PARTITION_CELLS, partitionCells);
  signal?.throwIfAborted();
  const trained: Aligner[] = [];
  await trainOn({
    ...reading,
    text: corpusTextOf(text),
    options: optionsFor(given, from?.trained),
    trainer: localTrainer(threads),
    base: from?.trained,
    dictionary:
      typeof dictionary === 'string'
        ? await readDictionary(dictionary, reading)
        : dictionary && dictionaryOf(dictionary),
    signal,
    onProgress,
    onModel: (model) => void trained.push(new Aligner(model)),
  });
  return trained[0];
}
