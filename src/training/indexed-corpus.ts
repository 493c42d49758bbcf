import { firstAtLeast } from '../runtime/arrays/arrays.js';
import type { BlockStore } from '../runtime/arrays/block-store.js';
import { MAX_TOKENS, type Corpus, type Partition, type Side } from '../text/corpus/corpus.js';
import { CorpusBuilder } from '../text/corpus/corpus-builder.js';
import { drawSample } from '../text/corpus/sample.js';
import type { VocabularyArrays } from '../text/corpus/vocabulary.js';
import type { Engine } from './engine/engine.js';
import { keptIn } from './engine/kept-blocks.js';
import { Share } from './engine/share.js';
import { linesOf, type KnownLinks } from '../text/links/gold-lines.js';
import type { Layout, TrainedTable } from '../table/layout.js';
import { joined } from '../table/ranges.js';
import { commonFormsOf, formsOf, viewName, type View } from '../table/view.js';
import { pairsOfShape, unite } from '../table/word-pairs.js';
import { Memo } from '../runtime/threads/memo.js';
import type { Threads } from '../runtime/threads/threads.js';
import { copySelected } from './copy-lines.js';
import {
  costsOfLines,
  drawCovering,
  orderOf,
  withLines,
  type Covering,
} from './covering-sample.js';
import { countWords, type WordCounts } from './word-counts.js';

interface Within {
  short: IndexedCorpus;
  long: ReadonlyMap<number, Partition>;
}

type Words = Pick<Layout, 'view' | 'numbering' | 'given' | 'generated'>;

/** What makes a corpus a covering sample of another. */
interface Cover {
  /** Its own lines, in the order in which they join a smaller sample. */
  readonly lines: Float64Array;
  /** By its own line: the number that the line has in the corpus. */
  readonly corpusLines: Float64Array;
  readonly counts: WordCounts;
  /** Those of the corpus that it was drawn from. */
  readonly allCounts: WordCounts;
  readonly leastTokens: number;
}

interface Sample {
  readonly corpus: Corpus;
  readonly cover: Cover;
}

/** A sample's partitions are small, so that it has enough of them for many threads. */
const SAMPLE_CELLS = 2 ** 22;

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
    /** All the runs on a corpus share these, whatever their engines. */
    private readonly drawn = new Memo<string, Sample | undefined>(),
  ) {}

  /** On one machine, the whole corpus is one share. */
  static onThreads(corpus: Corpus, store: BlockStore, threads: Threads): IndexedCorpus {
    return new IndexedCorpus(corpus, store, new Share(threads, keptIn(store)));
  }

  /** For a run with layouts of its own. The words keep their numbers, so a share's indexes serve both. */
  on(engine: Engine): IndexedCorpus {
    const { corpus, store, wordsByView, cover, drawn } = this;
    return new IndexedCorpus(corpus, store, engine, wordsByView, cover, drawn);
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
    const given = taught.flatMap((links) => [...linesOf(links)]);
    const key = JSON.stringify([how, given, this.corpus.pairs]);
    return this.coverings.get(key, async () => {
      const drawn = await this.drawn.get(key, () => this.draw(how, given));
      if (!drawn) return this;
      const sample = this.other(drawn.corpus, drawn.cover);
      await sample.counted.get(null, () => Promise.resolve(drawn.cover.counts));
      return sample;
    });
  }

  /** Links for the corpus that this sample was drawn from, at the sample's own lines. */
  atOwnLines<Links extends KnownLinks>(links: Links): Links {
    if (!this.cover) return links;
    const { corpusLines } = this.cover;
    const offsets = linesOf(links).map((line) => firstAtLeast(corpusLines, line));
    return { ...links, firstLine: 0, offsets };
  }

  /** Another corpus, whose partitions are in this one's store. */
  other(corpus: Corpus, cover?: Cover): IndexedCorpus {
    const engine = this.engine.over?.(corpus.partitions) ?? this.engine;
    return new IndexedCorpus(corpus, this.store, engine, new Map(), cover);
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

  /** The sample gets partitions of its own, so training neither reads the rest nor depends on its cuts. */
  private async draw(how: Covering, given: readonly number[]): Promise<Sample | undefined> {
    const { corpus, store, engine } = this;
    const allCounts = await this.wordCounts();
    const drawn = await drawCovering(engine, corpus, allCounts, how);
    const all = joined(Float64Array, [drawn.lines, new Float64Array(given)]).sort();
    const lines = all.filter((line, k) => line !== all[k - 1]);
    if (lines.length === 0 || lines.length > how.mostFraction * corpus.pairs) return undefined;
    const builder = new CorpusBuilder(store, { words: corpus, partitionCells: SAMPLE_CELLS });
    const costs: Float64Array[] = [];
    for await (const text of copySelected(engine, withLines(corpus.partitions, lines), given)) {
      builder.add(text);
      costs.push(costsOfLines(text, allCounts, how.rareTokens));
    }
    const sample = builder.finish();
    const cover = {
      lines: orderOf(joined(Float64Array, costs)),
      corpusLines: lines,
      counts: await this.other(sample).wordCounts(),
      allCounts,
      leastTokens: drawn.isWhole ? 1 : how.leastTokens,
    };
    return { corpus: sample, cover };
  }

  private over(corpus: Corpus): IndexedCorpus {
    const { store, engine, wordsByView, cover, drawn } = this;
    return new IndexedCorpus(corpus, store, engine, wordsByView, cover, drawn);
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
