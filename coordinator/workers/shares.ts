// Which worker keeps which partitions. No choice here can change a result.
import type { Partition } from '../../src/text/corpus/corpus.js';
import type { RemoteShare, RemoteWorker } from './task.js';
import { originOf } from './task.js';

/** A partition that moves must be indexed again, so it moves for speed only if a pass gets this much faster. */
const LEAST_GAIN = 1.25;
/** A shorter pass says too little about a worker's speed. */
const LEAST_TIMED_SECONDS = 0.5;

export interface Sharing {
  /** Shares the corpus out among `workers`. Returns whether any partition moved. */
  balance(workers: readonly RemoteWorker[]): boolean;
  /** Cuts some of the corpus's partitions into shares, each in their order. */
  of(partitions: readonly Partition[]): RemoteShare[];
}

export class Shares implements Sharing {
  /** Each worker's partitions, by their first lines, which stay the same in a selection of lines. */
  private kept = new Map<RemoteWorker, number[]>();
  private readonly homeOf = new Map<number, RemoteWorker>();

  constructor(private readonly corpus: readonly Partition[]) {}

  /** Moves as few partitions as it takes for `workers` to end together. */
  balance(workers: readonly RemoteWorker[]): boolean {
    const have = new Map(workers.map((worker) => [worker, this.kept.get(worker)?.length ?? 0]));
    const fair = fairCounts(have, this.corpus.length);
    const areSame = workers.length === this.kept.size && workers.every((w) => this.kept.has(w));
    if (areSame && duration(have) <= LEAST_GAIN * duration(fair)) return false;

    this.kept = new Map(
      [...fair].map(([worker, count]) => [worker, this.kept.get(worker)?.slice(0, count) ?? []]),
    );
    const staying = new Set([...this.kept.values()].flat());
    const moving = this.corpus
      .map(({ firstLine }) => firstLine)
      .filter((line) => !staying.has(line));
    for (const [worker, lines] of this.kept) {
      for (const line of moving.splice(0, (fair.get(worker) ?? 0) - lines.length)) {
        lines.push(line);
        this.homeOf.set(line, worker);
      }
    }
    return staying.size < this.corpus.length;
  }

  of(partitions: readonly Partition[]): RemoteShare[] {
    const homeOf = ({ firstLine }: Partition): RemoteWorker =>
      this.homeOf.get(firstLine) as RemoteWorker;
    return sharesByHome(partitions, new Set(this.homeOf.values()), homeOf);
  }
}

function sharesByHome(
  partitions: readonly Partition[],
  homes: ReadonlySet<RemoteWorker>,
  homeOf: (partition: Partition) => RemoteWorker,
): RemoteShare[] {
  const byHome = new Map([...homes].map((home): [RemoteWorker, Partition[]] => [home, []]));
  for (const partition of partitions) byHome.get(homeOf(partition))?.push(partition);
  return [...byHome].flatMap(([home, own]) =>
    own.length > 0 ? { home, homes, partitions: own } : [],
  );
}

type Counts = Map<RemoteWorker, number>;

function capacity({ info, speed }: RemoteWorker): number {
  return info.threads * speed;
}

function duration(counts: Counts): number {
  return Math.max(...[...counts].map(([worker, count]) => count / capacity(worker)));
}

/** How many partitions each worker should have, by its capacity. A tie favours the worker that has more now. */
function fairCounts(have: Counts, partitions: number): Counts {
  const workers = [...have].sort((a, b) => b[1] - a[1]).map(([worker]) => worker);
  const all = sum(workers.map(capacity));
  const counts = workers.map((worker) => Math.floor((partitions * capacity(worker)) / all));
  for (let left = partitions - sum(counts); left > 0; left--) {
    const ends = workers.map((worker, k) => (counts[k] + 1) / capacity(worker));
    counts[ends.indexOf(Math.min(...ends))]++;
  }
  return new Map(workers.map((worker, k) => [worker, counts[k]]));
}

export interface Timing {
  worker: RemoteWorker;
  partitions: readonly Partition[];
  busySeconds: number;
}

/** Moves the workers' speeds halfway to what one pass showed. Only their ratios count. */
export function noteSpeeds(timings: readonly Timing[]): void {
  if (timings.every(({ busySeconds }) => busySeconds < LEAST_TIMED_SECONDS)) return;
  const rates = timings.map(
    ({ partitions, busySeconds }) =>
      sum(partitions.map(({ sentences }) => sentences.length)) / busySeconds,
  );
  const scale = sum(timings.map(({ worker }) => worker.speed)) / sum(rates);
  timings.forEach(({ worker }, k) => (worker.speed = Math.sqrt(worker.speed * rates[k] * scale)));
}

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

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
    // Each shard, the largest first, goes to the worker that would finish it soonest.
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
