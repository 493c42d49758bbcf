// What the aligners of `lexalign` and `lexalign/web` have in common.
import { tokenizingOf } from '../text/corpus/tokenize.js';
import type { ModelOptions } from '../training/model.js';
import { learnedIn, type Decoding, type Learned } from '../training/stage.js';
import type { TrainedModel } from '../training/trained-model.js';
import type { Heuristic } from '../text/links/symmetrize.js';
import { optionsFor } from '../models/registry.js';
import { parseOptions } from '../runtime/options/option.js';
import { THREADS } from '../runtime/options/run-options.js';
import type { AlignedLines } from '../aligner/decoder.js';
import type { StreamOptions } from '../aligner/align-stream.js';
import { alignmentsOf, type Alignment } from '../aligner/alignments.js';
import { lexiconOf, type LexiconEntry, type LexiconOptions } from '../aligner/lexicon.js';
import type { Pair } from '../text/corpus/corpus-text.js';
import { decodingOf } from '../tools/project/decoding.js';
import { at, checkOptions, type ProjectOptions, type Side } from '../tools/project/sentence.js';
import { projectSpans, type Annotation, type Projection } from '../tools/project/spans.js';
import { projectTags, tokenizingForTags, type TaggedText } from '../tools/project/tags.js';
import { formatFor } from '../aligner/link-text.js';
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

  /** Whether it was trained with `tokenize`, and so splits new text into words unless told not to. */
  get tokenizes(): boolean {
    return this.trained.tokenize === true;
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
      const [reading, rest] = splitReading(withRespelledWarnings(options));
      const { direction, symmetrize, threshold, scores, encoder, onDownload, ...others } = rest;
      const { threads } = parseOptions({ threads: THREADS }, others);
      const decoding = optionsFor(
        { direction, symmetrize, threshold },
        trained.options,
        reading.onWarning,
      );
      const tokenizing = tokenizingOf(reading, trained);
      const settings = { ...reading, ...tokenizing, scores, threads, encoder, onDownload };
      const model = { ...trained, options: decoding };
      const format = formatFor(reading, tokenizing);
      await this.alignText(model, text, settings, async (lines) => {
        for (const alignment of alignmentsOf(lines, format)) await onAlignment(alignment);
      });
    } catch (error) {
      throwRespelled(error);
    }
  }

  /** For each `[source, target, spans]`, the places of its spans in the other side. */
  project<const A extends Annotation>(
    items: Iterable<readonly [Side, Side, readonly A[]]>,
    options: AlignOptions & ProjectOptions = {},
  ): Promise<Projection<A>[]> {
    return this.projectEach([...items], options, ([source, target, spans], alignment) =>
      projectSpans([source, target], alignment, spans, options),
    );
  }

  /** For each pair, its target with the inline tags of its source. */
  async projectTags(
    pairs: Iterable<Pair>,
    options: AlignOptions & ProjectOptions = {},
  ): Promise<TaggedText[]> {
    const tokenizing = respelled(() => tokenizingForTags(tokenizingOf(options, this.trained)));
    const aligning = { ...options, ...tokenizing, linksOver: 'tokens' } as const;
    return this.projectEach([...pairs], aligning, (pair, alignment) =>
      projectTags(pair, alignment, tokenizing, options),
    );
  }

  private async projectEach<Item extends readonly [Side, Side, ...unknown[]], Result>(
    items: readonly Item[],
    { onto, minConfidence, ...options }: AlignOptions & ProjectOptions,
    project: (item: Item, alignment: Alignment) => Result,
  ): Promise<Result[]> {
    respelled(() => checkOptions({ onto, minConfidence }));
    const pairs = items.map(([source, target]) => [source, target]) as Text;
    const decoding = decodingOf(this.trained, options.threshold);
    const results: Result[] = [];
    const add = (alignment: Alignment): unknown =>
      results.push(
        at(`pair ${results.length + 1}`, () => project(items[results.length], alignment)),
      );
    await this.alignEach(pairs, add, { ...options, ...decoding });
    return results;
  }

  /** Each word's translations, in the order that the words first appeared. */
  lexicon(options?: LexiconOptions): Iterable<LexiconEntry> {
    return respelled(() => lexiconOf(this.trained, options));
  }
}
