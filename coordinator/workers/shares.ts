// Which worker keeps which partitions. No choice here can change a result.
import type { Partition } from '../../src/text/corpus/corpus.js';
import type { RemoteShare, RemoteWorker } from './task.js';

/** A move costs an index, so speeds alone bring one about only if a pass would be this much faster. */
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
  /** A partition goes by its first line, which it keeps when its long pairs are left out. */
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

export function sharesByHome(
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

export function capacity({ info, speed }: RemoteWorker): number {
  return info.threads * speed;
}

function duration(counts: Counts): number {
  return Math.max(...[...counts].map(([worker, count]) => count / capacity(worker)));
}

/** In proportion to capacity. Each one left over goes where it ends first, and in a tie stays where it is. */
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
