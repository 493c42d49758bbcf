// Which worker keeps which shards, in a run that is read in place. No choice here can change a result.
import type { Partition } from '../../src/text/corpus/corpus.js';
import { capacity, sharesByHome, type Sharing } from './shares.js';
import type { RemoteWorker } from './task.js';
import { originOf, type RemoteShare } from './task.js';

/** A worker must read a whole shard to have any of its partitions, so those stay together. */
export class ShardShares implements Sharing {
  private readonly sizes: number[];
  private known = new Set<RemoteWorker>();

  /** `homes` has the worker that read each shard. */
  constructor(
    corpus: readonly Partition[],
    private readonly homes: RemoteWorker[],
  ) {
    this.sizes = homes.map(() => 0);
    for (const partition of corpus) this.sizes[shardOf(partition)] += partition.sentences.length;
  }

  balance(workers: readonly RemoteWorker[]): boolean {
    const { homes, sizes, known } = this;
    if (workers.length === known.size && workers.every((worker) => known.has(worker))) return false;
    this.known = new Set(workers);
    const loads = new Map(workers.map((worker) => [worker, 0]));
    const endOf = (worker: RemoteWorker, more = 0): number =>
      ((loads.get(worker) ?? Infinity) + more) / capacity(worker);
    const load = (worker: RemoteWorker, size: number): unknown =>
      loads.has(worker) && loads.set(worker, (loads.get(worker) ?? 0) + size);
    homes.forEach((home, shard) => load(home, sizes[shard]));
    // Each shard, the largest first, goes where it ends soonest. A worker that is gone never ends.
    const before = [...homes];
    for (const shard of [...sizes.keys()].sort((a, b) => sizes[b] - sizes[a])) {
      const size = sizes[shard];
      const best = workers.reduce((a, b) => (endOf(b, size) < endOf(a, size) ? b : a));
      if (endOf(best, size) >= endOf(homes[shard])) continue;
      load(homes[shard], -size);
      load((homes[shard] = best), size);
    }
    return homes.some((home, shard) => home !== before[shard]);
  }

  of(partitions: readonly Partition[]): RemoteShare[] {
    return sharesByHome(
      partitions,
      new Set(this.homes),
      (partition) => this.homes[shardOf(partition)],
    );
  }
}

function shardOf(partition: Partition): number {
  return originOf(partition)?.shard.number ?? 0;
}
