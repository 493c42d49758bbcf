// What the aligners of `lexalign` and `lexalign/web` have in common.
import { tokenizingOf } from '../corpus/tokenize.js';
import type { ModelOptions } from '../em/model.js';
import { learnedIn, type Decoding, type Learned } from '../em/stage.js';
import type { TrainedModel } from '../em/trained-model.js';
import type { Heuristic } from '../links/symmetrize.js';
import { optionsFor } from '../models/registry.js';
import { parseOptions } from '../options/option.js';
import { THREADS } from '../options/run-options.js';
import type { AlignedLines } from '../trained/align-lines.js';
import type { StreamOptions } from '../trained/align-stream.js';
import { alignmentsOf, type Alignment } from '../trained/alignments.js';
import { lexiconOf, type LexiconEntry, type LexiconOptions } from '../trained/lexicon.js';
import { formatFor } from '../trained/link-text.js';
import { respelled, throwRespelled, withRespelledWarnings } from './option-names.js';
import { splitReading } from './parallel-text.js';

/** A model file that is in memory. */
export type ModelBytes = Uint8Array | ArrayBuffer;

/** `direction`, `symmetrize`, `threshold` and the rules of tokenising default to those of training. */
export interface AlignOptions extends StreamOptions {
  direction?: Decoding;
  symmetrize?: Heuristic | 'posterior';
  threshold?: number;
}

/** @internal Gives `use` the results in order. */
export type AlignText<Text> = (
  model: TrainedModel,
  text: Text,
  options: StreamOptions,
  use: (lines: AlignedLines) => Promise<void>,
) => Promise<void>;

export abstract class BaseAligner<Text> {
  /** @internal */
  readonly trained: TrainedModel;
  /** @internal */
  protected abstract readonly alignText: AlignText<Text>;

  /** @internal */
  protected constructor(trained: TrainedModel) {
    this.trained = trained;
  }

  /** What it was trained with, defaults included. */
  get options(): ModelOptions {
    return { ...this.trained.options };
  }

  /** What it made of `learnFrom`, if it had that. */
  get learned(): Learned | undefined {
    return learnedIn(this.trained.parameters);
  }

  /** One alignment for each pair. Words that training never saw are fine. */
  async align(text: Text, options: AlignOptions = {}): Promise<Alignment[]> {
    const all: Alignment[] = [];
    await this.alignEach(text, (alignment) => all.push(alignment), options);
    return all;
  }

  /** Like `align`, for any amount of text: it holds only the lines under way. */
  async alignEach(
    text: Text,
    onAlignment: (alignment: Alignment) => unknown,
    options: AlignOptions = {},
  ): Promise<void> {
    const { trained } = this;
    try {
      const [reading, { direction, symmetrize, threshold, scores, ...others }] = splitReading(
        withRespelledWarnings(options),
      );
      const { threads } = parseOptions({ threads: THREADS }, others);
      const decoding = optionsFor(
        { direction, symmetrize, threshold },
        trained.options,
        reading.onWarning,
      );
      const tokenizing = tokenizingOf(reading, trained);
      const settings = { ...reading, ...tokenizing, scores, threads };
      const [model, format] = [{ ...trained, options: decoding }, formatFor(reading, tokenizing)];
      await this.alignText(model, text, settings, async (lines) => {
        for (const alignment of alignmentsOf(lines, format)) await onAlignment(alignment);
      });
    } catch (error) {
      throwRespelled(error);
    }
  }

  /** Each word's translations, in the order that the words first appeared. */
  lexicon(options?: LexiconOptions): Iterable<LexiconEntry> {
    return respelled(() => lexiconOf(this.trained, options));
  }
}
