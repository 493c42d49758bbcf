import type { Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus } from '../corpus/corpus.js';
import { task } from '../kernels/kernel.js';
import {
  indexPartition,
  type Direction,
  type PartitionIndex,
  type WordIds,
} from '../table/index-partition.js';
import type { Layout } from '../table/layout.js';
import { ShapeBuilder, type SlicePlaces } from '../table/shape.js';
import { inOrder, type Runner } from './runner.js';

/** A corpus with the layouts built for it so far. Any number of runs can share one. */
export class IndexedCorpus {
  private readonly layouts = new Map<string, Promise<Layout>>();

  constructor(
    readonly corpus: Corpus,
    readonly store: BlockStore,
    /** Runs the passes over partitions. */
    readonly runner: Runner,
    /** Works on whole tables, so it must share this process's memory. */
    readonly local: Runner = runner,
  ) {}

  layout(direction: Direction): Promise<Layout> {
    let layout = this.layouts.get(direction);
    if (!layout) {
      layout = this.build(direction);
      this.layouts.set(direction, layout);
      layout.catch(() => this.layouts.delete(direction));
    }
    return layout;
  }

  private async build(direction: Direction): Promise<Layout> {
    const { corpus, store, runner } = this;
    const { source, target } = corpus;
    const [given, generated] = direction === 'forward' ? [source, target] : [target, source];
    const indexes: Block<PartitionIndex>[] = [];
    const places: Block<SlicePlaces>[] = [];
    const words: Block<WordIds>[] = [];
    const sliceLengths: number[] = [];
    const builder = new ShapeBuilder(generated.size, given.size, (placed) => {
      places.push(store.put(placed));
      sliceLengths.push(placed.ranks.length);
    });
    const results = inOrder(corpus.partitions, runner, ({ sentences }) =>
      runner.run(task(indexPartition, direction, sentences, {})),
    );
    for await (const [{ givenIds, generatedIds, ...index }] of results) {
      indexes.push(store.put(index));
      words.push(store.put({ givenIds, generatedIds }));
      const { rowStarts, columns } = index;
      await builder.add({ rowStarts, columns, givenIds, generatedIds });
    }
    return { shape: await builder.finish(), indexes, words, places, sliceLengths };
  }
}
