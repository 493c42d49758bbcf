import { sharedCopy } from '../arrays/arrays.js';
import type { Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Place } from '../arrays/place.js';
import { release } from '../arrays/release.js';
import type { Corpus, Partition, Sentences } from '../corpus/corpus.js';
import { splitByLength } from '../corpus/long-pairs.js';
import { task } from '../kernels/kernel.js';
import { indexPartition } from '../table/index-partition.js';
import type { Direction, Forms, PartitionIndex } from '../table/index-partition.js';
import { keepIndex, prepareMerge, type KeptIndex } from '../table/keep-index.js';
import type { Layout, PartitionWords } from '../table/layout.js';
import { ShapeBuilder } from '../table/shape.js';
import { formsOf, viewName, type View } from '../table/view.js';
import type { TrainedTable } from './trained-model.js';
import type { IndexAhead } from './index-ahead.js';
import { inOrder, type Runner } from './runner.js';

interface Within {
  short: IndexedCorpus;
  long: ReadonlyMap<number, Partition>;
}

/** A corpus with the layouts built for it so far. Any number of runs can share one. */
export class IndexedCorpus {
  private readonly layouts = new Map<string, Promise<Layout>>();
  private readonly byMaxLength = new Map<number, Within>();

  constructor(
    readonly corpus: Corpus,
    readonly store: BlockStore,
    /** Runs the passes over partitions. */
    readonly runner: Runner,
    /** Works on whole tables, so it must share this process's memory. */
    readonly local: Runner = runner,
    private readonly ahead?: IndexAhead,
  ) {}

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

  private over(corpus: Corpus): IndexedCorpus {
    return new IndexedCorpus(corpus, this.store, this.runner, this.local, this.ahead);
  }

  /** A direction alone stands for its view of the words as they are. */
  layout(viewOrDirection: View | Direction): Promise<Layout> {
    const view =
      typeof viewOrDirection === 'string' ? { direction: viewOrDirection } : viewOrDirection;
    const name = viewName(view);
    let layout = this.layouts.get(name);
    if (!layout) {
      layout = this.build(view);
      this.layouts.set(name, layout);
      layout.catch(() => this.layouts.delete(name));
    }
    return layout;
  }

  /** A layout of one run's own. With `base`, it holds that table's words and pairs too. */
  async build(view: View, base?: TrainedTable): Promise<Layout> {
    const { corpus, store, runner } = this;
    const known =
      view.direction === 'forward'
        ? [base?.given, base?.generated]
        : [base?.generated, base?.given];
    const source = formsOf(corpus.source, view, known[0]);
    const target = formsOf(corpus.target, view, known[1]);
    const forms = {
      sourceForms: sharedCopy(source.formOf),
      targetForms: sharedCopy(target.formOf),
    };
    const [given, generated] =
      view.direction === 'forward' ? [source.forms, target.forms] : [target.forms, source.forms];
    const indexes: Block<PartitionIndex>[] = [];
    const words: Block<PartitionWords>[] = [];
    const ranks: Place[] = [];
    const sliceLengths: number[] = [];
    const builder = new ShapeBuilder(this, generated.size, given.size, base);
    const results = inOrder(corpus.partitions, runner, async ({ sentences }) => {
      const kept = await this.index(sentences, view.direction, forms);
      return { ...kept, slice: prepareMerge(store, kept, given.size) };
    });
    for await (const [{ slice, ...blocks }] of results) {
      indexes.push(blocks.index);
      words.push(blocks.words);
      ranks.push(slice.ranks);
      sliceLengths.push(slice.rowStarts[slice.rowStarts.length - 1]);
      await builder.add(slice);
    }
    const shape = await builder.finish();
    return { view, given, generated, shape, indexes, words, ranks, sliceLengths };
  }

  private async index(
    sentences: Block<Sentences>,
    direction: Direction,
    forms: Forms,
  ): Promise<KeptIndex> {
    const early = this.ahead?.take(sentences, direction, forms);
    if (early) return early;
    const arrays = await this.runner.run(task(indexPartition, direction, sentences, forms));
    return keepIndex(this.store, arrays).finally(() => release(arrays));
  }
}
