import type { BlockStore } from '../runtime/arrays/block-store.js';
import { MAX_TOKENS, type Corpus, type Partition, type Side } from '../text/corpus/corpus.js';
import { drawSample } from '../text/corpus/sample.js';
import type { VocabularyArrays } from '../text/corpus/vocabulary.js';
import type { Engine } from './engine/engine.js';
import { keptIn } from './engine/kept-blocks.js';
import { Share } from './engine/share.js';
import { hashOfText } from '../runtime/files/platform.js';
import { linesOf, type KnownLinks } from '../text/links/gold-lines.js';
import type { Layout, TrainedTable } from '../table/layout.js';
import { commonFormsOf, formsOf, viewName, type View } from '../table/view.js';
import { pairsOfShape, unite } from '../table/word-pairs.js';
import { Memo } from '../runtime/threads/memo.js';
import type { Threads } from '../runtime/threads/threads.js';
import { drawCovering, withLines, type Covering } from './covering-sample.js';
import { countWords, type WordCounts } from './word-counts.js';

interface Within {
  short: IndexedCorpus;
  long: ReadonlyMap<number, Partition>;
}

type Words = Pick<Layout, 'view' | 'numbering' | 'given' | 'generated'>;

/** What makes a corpus a covering sample of another. */
interface Cover {
  /** From the lowest key up, so that the first ones are a smaller such sample. */
  readonly lines: Float64Array;
  readonly counts: WordCounts;
  /** Those of the corpus that it was drawn from. */
  readonly allCounts: WordCounts;
  readonly leastTokens: number;
}

/** A corpus on an engine, with the layouts built for it so far. Any number of runs can share one. */
export class IndexedCorpus {
  private readonly layouts = new Memo<string, Layout>();
  private readonly byMaxLength = new Memo<number, Within>();
  private readonly samples = new Memo<number, IndexedCorpus>();
  private readonly coverings = new Memo<string, IndexedCorpus>();
  private readonly counted = new Memo<null, WordCounts>();

  constructor(
    readonly corpus: Corpus,
    readonly store: BlockStore,
    readonly engine: Engine,
    /** The parts of a corpus have its words, so they share these. */
    private readonly wordsByView = new Map<string, Words>(),
    readonly cover?: Cover,
  ) {}

  /** On one machine, the whole corpus is one share. */
  static onThreads(corpus: Corpus, store: BlockStore, threads: Threads): IndexedCorpus {
    return new IndexedCorpus(corpus, store, new Share(threads, keptIn(store)));
  }

  /** For a run with layouts of its own. The words keep their numbers, so a share's indexes serve both. */
  on(engine: Engine): IndexedCorpus {
    return new IndexedCorpus(this.corpus, this.store, engine, this.wordsByView, this.cover);
  }

  /** This corpus without its long pairs, and those pairs by partition. */
  within(maxLength: number): Promise<Within> {
    return this.byMaxLength.get(maxLength, async () => {
      const long = new Map<number, Partition>();
      const partitions = this.corpus.partitions.map((partition, k): Partition => {
        if (partition.longest <= maxLength) return partition;
        long.set(k, { ...partition, only: { lengths: [maxLength + 1, MAX_TOKENS] } });
        return { ...partition, only: { lengths: [1, maxLength] } };
      });
      return { short: long.size === 0 ? this : await this.selection(partitions), long };
    });
  }

  /** A sample of about this many pairs. Partitions that have none of them are left out. */
  sample(pairs: number): Promise<IndexedCorpus> {
    const { corpus, cover } = this;
    return this.samples.get(pairs, () =>
      this.selection(
        cover
          ? withLines(corpus.partitions, cover.lines.subarray(0, pairs))
          : drawSample(corpus, pairs),
      ),
    );
  }

  /**
   * The lines that teach and those that `taught` has links for, as a corpus whose tables have only
   * their words. If they are most of this corpus, it is this corpus.
   */
  covering(how: Covering, taught: readonly KnownLinks[]): Promise<IndexedCorpus> {
    const { corpus, store, engine } = this;
    const given = taught.flatMap((links) => [...linesOf(links)]);
    return this.coverings.get(hashOfText(JSON.stringify([how, given])), async () => {
      const allCounts = await this.wordCounts();
      const drawn = await drawCovering(engine, corpus, allCounts, how);
      const lines = Float64Array.from(new Set([...drawn.lines, ...given]));
      if (lines.length === 0 || lines.length > how.mostFraction * corpus.pairs) return this;
      const selected = await this.selection(withLines(corpus.partitions, lines));
      const counts = await selected.wordCounts();
      const cover = { lines, counts, allCounts, leastTokens: drawn.isWhole ? 1 : how.leastTokens };
      const sample = new IndexedCorpus(selected.corpus, store, engine, new Map(), cover);
      await sample.counted.get(null, () => Promise.resolve(counts));
      return sample;
    });
  }

  wordCounts(): Promise<WordCounts> {
    return this.counted.get(null, () =>
      countWords(this.engine, this.corpus, this.corpus.partitions),
    );
  }

  layout(view: View): Promise<Layout> {
    return this.layouts.get(viewName(view), () => this.index(this.sharedWords(view)));
  }

  /** The start of a sparse table: all the words, but no pairs except those of `base`. */
  async emptyLayout(view: View, base?: TrainedTable): Promise<Layout> {
    const words = base ? this.wordsIn(view, base) : this.sharedWords(view);
    const shape = await unite(
      this.engine.threads,
      base ? [pairsOfShape(base)] : [],
      words.numbering,
    );
    return { ...words, shape, lengths: new Uint32Array(0) };
  }

  /** A layout of one run's own, which holds the words and pairs of `base` too. */
  layoutWith(base: TrainedTable): Promise<Layout> {
    return this.index(this.wordsIn(base.view, base), base);
  }

  /** Lets a layout's pairs leave memory. The engine still has them, if a later run asks. */
  forget(view: View): void {
    this.layouts.forget(viewName(view));
  }

  private over(corpus: Corpus): IndexedCorpus {
    return new IndexedCorpus(corpus, this.store, this.engine, this.wordsByView, this.cover);
  }

  private async selection(partitions: readonly Partition[]): Promise<IndexedCorpus> {
    const counts = await countWords(this.engine, this.corpus, partitions);
    const selected = this.over({ ...this.corpus, partitions, pairs: counts.pairs });
    await selected.counted.get(null, () => Promise.resolve(counts));
    return selected;
  }

  private sharedWords(view: View): Words {
    const words = this.wordsByView.get(viewName(view)) ?? this.wordsIn(view);
    this.wordsByView.set(viewName(view), words);
    return words;
  }

  private async index(words: Words, base?: TrainedTable): Promise<Layout> {
    return {
      ...words,
      ...(await this.engine.index(this.corpus.partitions, words.numbering, base)),
    };
  }

  private wordsIn(view: View, base?: TrainedTable): Words {
    const { direction } = view;
    const [from, to] = direction === 'forward' ? SIDES : SIDES.toReversed();
    const given = this.formsIn(from, view, base?.given);
    const generated = this.formsIn(to, view, base?.generated);
    const forms = this.store.put({ givenForms: given.formOf, generatedForms: generated.formOf });
    const sizes = { givenCount: given.forms.size, generatedCount: generated.forms.size };
    const numbering = { direction, forms, ...sizes };
    return { view, numbering, given: given.forms, generated: generated.forms };
  }

  private formsIn(side: Side, view: View, known?: VocabularyArrays): ReturnType<typeof formsOf> {
    const { corpus, cover } = this;
    if (!cover) return formsOf(corpus[side], view, known);
    const sample = { tokens: cover.counts[side], least: cover.leastTokens };
    return commonFormsOf(corpus[side], view, sample, known);
  }
}

const SIDES = ['source', 'target'] as const;
