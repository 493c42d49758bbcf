import type { CorpusText, Pair } from './corpus/corpus-text.js';
import { UsageError } from './errors.js';
import { openUncompressed, withOutput } from './files/output.js';
import type { Heuristic } from './links/symmetrize.js';
import type { ModelOptions } from './models/model.js';
import { optionsFor } from './train-on.js';
import type { AlignedLines } from './trained/align-batch.js';
import { alignStream, type StreamOptions } from './trained/align-stream.js';
import { alignmentsOf, type Alignment } from './trained/alignments.js';
import { lexiconOf, type LexiconEntry, type LexiconOptions } from './trained/lexicon.js';
import { readModel, writeModel } from './trained/model-file.js';
import type { TrainedModel } from './trained/trained-model.js';

/** Sentence pairs themselves, or the files that hold them. */
export type Text = CorpusText | Iterable<Pair> | AsyncIterable<Pair>;

export function corpusTextOf(text: Text): CorpusText {
  if (typeof text === 'string') throw new UsageError('a file is given as { input: path }');
  return Symbol.iterator in text || Symbol.asyncIterator in text ? { pairs: text } : text;
}

export interface AlignOptions extends StreamOptions {
  direction?: ModelOptions['direction'];
  symmetrize?: Heuristic | 'posterior';
  threshold?: number;
}

/** A trained model. `train` makes one, and `Aligner.load` reads one. */
export class Aligner {
  /** @internal */
  constructor(/** @internal */ readonly trained: TrainedModel) {}

  static async load(path: string): Promise<Aligner> {
    return new Aligner(await readModel(path));
  }

  /** What it was trained with, defaults included. */
  get options(): ModelOptions {
    return this.trained.options;
  }

  async save(path: string): Promise<void> {
    await withOutput(path, (output) => writeModel(this.trained, output), openUncompressed);
  }

  /** One alignment for each pair. Words that training never saw are fine. */
  async align(text: Text, options: AlignOptions = {}): Promise<Alignment[]> {
    const all: Alignment[] = [];
    await this.alignEach(text, (alignment) => void all.push(alignment), options);
    return all;
  }

  /** Like `align`, for any amount of text: it holds only the lines under way. */
  async alignEach(
    text: Text,
    onAlignment: (alignment: Alignment) => Promise<void> | void,
    options: AlignOptions = {},
  ): Promise<void> {
    const withTokens = options.tokenize ?? this.trained.tokenize;
    await this.stream(corpusTextOf(text), options, async (lines) => {
      for (const alignment of alignmentsOf(lines, withTokens)) await onAlignment(alignment);
    });
  }

  /** Each word's translations, in the order that the words first appeared. */
  lexicon(options?: LexiconOptions): Iterable<LexiconEntry> {
    return lexiconOf(this.trained, options);
  }

  /** @internal */
  async stream(
    text: CorpusText,
    options: AlignOptions,
    onLines: (lines: AlignedLines) => Promise<void>,
  ): Promise<void> {
    const { trained } = this;
    const { direction, symmetrize, threshold, tokenize = trained.tokenize } = options;
    const model = {
      ...trained,
      options: optionsFor({ direction, symmetrize, threshold }, trained),
    };
    await alignStream(model, text, { ...options, tokenize }, onLines);
  }
}
