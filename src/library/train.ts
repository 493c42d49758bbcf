import { Aligner, baseModelOf } from './aligner.js';
import type { ReadOptions } from '../text/corpus/read-corpus.js';
import { goldFrom, type PlacedAlignment } from './link-lists.js';
import { localTrainer } from '../aligner/local-trainer.js';
import { PARTITION_CELLS, THREADS } from '../runtime/options/run-options.js';
import { throwRespelled, withRespelledWarnings } from './option-names.js';
import { parseOption } from '../runtime/options/option.js';
import { optionsFor, type ModelChoice } from '../models/registry.js';
import { corpusTextOf, splitReading, type ParallelText } from './parallel-text.js';
import type { EncoderOptions } from '../aligner/align-encoded.js';
import { trainOn } from '../aligner/train-on.js';
import type { DictionaryEntry } from '../table/dictionary.js';

export interface TrainSettings extends ReadOptions, EncoderOptions {
  /** The default is all cores. */
  threads?: number;
  /** A model to go on from. */
  from?: Aligner;
  /** Known word pairs, or the path of a file of them. */
  dictionary?: string | Iterable<DictionaryEntry>;
  /** All the links of some pairs, whose conventions to learn, or the path of a file of them. */
  learnFrom?: string | Iterable<PlacedAlignment>;
  /** Some sure links of some pairs, or the path of a file of them. Training keeps to them. */
  knownLinks?: string | Iterable<PlacedAlignment>;
  /** Uses `learnFrom` and `knownLinks` even if they seem to count other tokens than the text has. */
  trustLinks?: boolean;
  /** Hears how many iterations are done, with a fraction, and how many are planned. */
  onProgress?: (done: number, planned: number) => void;
}

/** The model and its options, named as their flags are but in camel case, and how to run. */
export type TrainOptions = ModelChoice & TrainSettings;

export async function train(text: ParallelText, options: TrainOptions = {}): Promise<Aligner> {
  return trainAligner(text, withRespelledWarnings(options)).catch(throwRespelled);
}

async function trainAligner(text: ParallelText, options: TrainOptions): Promise<Aligner> {
  const [reading, rest] = splitReading(options);
  const { threads, partitionCells, from, dictionary, encoder, onDownload, ...others } = rest;
  const { onProgress, learnFrom, knownLinks, trustLinks, ...given } = others;
  const base = baseModelOf(from);
  reading.signal?.throwIfAborted();
  const trained: Aligner[] = [];
  await trainOn({
    text: corpusTextOf(text),
    options: optionsFor(given, from?.options, reading.onWarning),
    trainer: localTrainer(parseOption('threads', THREADS, threads)),
    partitionCells: parseOption('partitionCells', PARTITION_CELLS, partitionCells),
    base,
    learnFrom: await goldFrom('learnFrom', learnFrom, { trustLinks }),
    knownLinks: await goldFrom('knownLinks', knownLinks, { isPartial: true, trustLinks }),
    ...{ ...reading, dictionary, onProgress, encoder, onDownload },
    onModel: (model) => void trained.push(Aligner.of(model, encoder)),
  });
  return trained[0];
}
