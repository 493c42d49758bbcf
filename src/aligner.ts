import { tokenizingOf } from './corpus/tokenize.js';
import { THREADS } from './options/run-options.js';
import type { Decoding, Learned } from './em/stage.js';
import { throwExplained } from './files/out-of-memory.js';
import { withOutput } from './files/output.js';
import type { Heuristic } from './links/symmetrize.js';
import type { ModelOptions } from './em/model.js';
import { parseOptions } from './options/option.js';
import { learnedIn } from './models/joint/learn-from-gold.js';
import { optionsFor } from './models/registry.js';
import { corpusTextOf, splitReading, type ParallelText } from './parallel-text.js';
import { alignStream, type StreamOptions } from './trained/align-stream.js';
import { alignmentsOf, type Alignment } from './trained/alignments.js';
import { lexiconOf, type LexiconEntry, type LexiconOptions } from './trained/lexicon.js';
import { formatFor } from './trained/link-text.js';
import { readModel, writeModel } from './trained/model-file.js';
import type { TrainedModel } from './em/trained-model.js';

/** `direction`, `symmetrize`, `threshold` and the rules of tokenising default to those of training. */
export interface AlignOptions extends StreamOptions {
  direction?: Decoding;
  symmetrize?: Heuristic | 'posterior';
  threshold?: number;
}

/** A trained model. `train` makes one, and `Aligner.load` reads one. */
export class Aligner {
  /** @internal */
  readonly trained: TrainedModel;

  private constructor(trained: TrainedModel) {
    this.trained = trained;
  }

  /** @internal */
  static of(trained: TrainedModel): Aligner {
    return new Aligner(trained);
  }

  static async load(path: string): Promise<Aligner> {
    return new Aligner(await readModel(path));
  }

  /** What it was trained with, defaults included. */
  get options(): ModelOptions {
    return { ...this.trained.options };
  }

  /** What it made of `learnFrom`, if it had that. */
  get learned(): Learned | undefined {
    return learnedIn(this.trained.parameters);
  }

  async save(path: string): Promise<void> {
    await withOutput(path, (output) => writeModel(this.trained, output));
  }

  /** One alignment for each pair. Words that training never saw are fine. */
  async align(text: ParallelText, options: AlignOptions = {}): Promise<Alignment[]> {
    const all: Alignment[] = [];
    await this.alignEach(text, (alignment) => all.push(alignment), options);
    return all;
  }

  /** Like `align`, for any amount of text: it holds only the lines under way. */
  async alignEach(
    text: ParallelText,
    onAlignment: (alignment: Alignment) => unknown,
    options: AlignOptions = {},
  ): Promise<void> {
    const { trained } = this;
    const [reading, { direction, symmetrize, threshold, scores, ...others }] =
      splitReading(options);
    const { threads } = parseOptions({ threads: THREADS }, others);
    const decoding = optionsFor(
      { direction, symmetrize, threshold },
      trained.options,
      reading.onWarning,
    );
    const tokenizing = tokenizingOf(reading, trained);
    const settings = { ...reading, ...tokenizing, scores, threads, withRaw: true };
    const [model, format] = [{ ...trained, options: decoding }, formatFor(reading, tokenizing)];
    await alignStream(model, corpusTextOf(text), settings, async (lines) => {
      for (const alignment of alignmentsOf(lines, format)) await onAlignment(alignment);
    }).catch(throwExplained);
  }

  /** Each word's translations, in the order that the words first appeared. */
  lexicon(options?: LexiconOptions): Iterable<LexiconEntry> {
    return lexiconOf(this.trained, options);
  }
}
