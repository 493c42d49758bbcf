import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Partition } from '../corpus/corpus.js';
import { splitByLength } from '../corpus/long-pairs.js';
import type { Engine } from '../engine/engine.js';
import { keptIn } from '../engine/kept-blocks.js';
import { Share } from '../engine/share.js';
import type { Layout, TrainedTable } from '../table/layout.js';
import { formsOf, viewName, type View } from '../table/view.js';
import { Memo } from '../threads/memo.js';
import type { Threads } from '../threads/threads.js';

interface Within {
  short: IndexedCorpus;
  long: ReadonlyMap<number, Partition>;
}

type Words = Pick<Layout, 'view' | 'numbering' | 'given' | 'generated'>;

/** A corpus on an engine, with the layouts built for it so far. Any number of runs can share one. */
export class IndexedCorpus {
  private readonly layouts = new Memo<string, Layout>();
  private readonly byMaxLength = new Map<number, Within>();

  constructor(
    readonly corpus: Corpus,
    readonly store: BlockStore,
    readonly engine: Engine,
    /** The parts of a corpus have its words, so they share these. */
    private readonly wordsByView = new Map<string, Words>(),
  ) {}

  /** On one machine, the whole corpus is one share. */
  static onThreads(corpus: Corpus, store: BlockStore, threads: Threads): IndexedCorpus {
    return new IndexedCorpus(corpus, store, new Share(threads, keptIn(store)));
  }

  /** This corpus without its long pairs, and those pairs by partition. */
  within(maxLength: number): Within {
    const known = this.byMaxLength.get(maxLength);
    if (known) return known;
    const { short, long } = splitByLength(this.corpus, this.store, maxLength);
    const within = { short: long.size === 0 ? this : this.over(short), long };
    this.byMaxLength.set(maxLength, within);
    return within;
  }

  /** One partition as a corpus of its own. */
  part(partition: Partition): IndexedCorpus {
    return this.over({ ...this.corpus, partitions: [partition] });
  }

  layout(view: View): Promise<Layout> {
    const name = viewName(view);
    const words = this.wordsByView.get(name) ?? this.wordsIn(view);
    this.wordsByView.set(name, words);
    return this.layouts.get(name, () => this.index(words));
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
    return new IndexedCorpus(corpus, this.store, this.engine, this.wordsByView);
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
    const given = formsOf(this.corpus[from], view, base?.given);
    const generated = formsOf(this.corpus[to], view, base?.generated);
    const forms = this.store.put({ givenForms: given.formOf, generatedForms: generated.formOf });
    const sizes = { givenCount: given.forms.size, generatedCount: generated.forms.size };
    const numbering = { direction, forms, ...sizes };
    return { view, numbering, given: given.forms, generated: generated.forms };
  }
}

const SIDES = ['source', 'target'] as const;
