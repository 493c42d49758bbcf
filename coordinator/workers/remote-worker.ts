import type { Connection } from '../../proto/connection.js';
import type { WorkerInfo, WorkerStatus } from '../../proto/generated.js';
import type { Attempt } from './task.js';

const FIRST_BENCH_MS = 10_000;
const LONGEST_BENCH_MS = 600_000;

/** What the coordinator knows of one worker process. */
export class RemoteWorker {
  readonly attempts = new Set<Attempt>();
  lastHeardMs = performance.now();
  tasksDone = 0;
  /** How fast one of its threads has been, against the others'. */
  speed = 1;
  gone = false;
  /** Whether its last answer was an error. */
  isFailing = false;
  private benchedUntilMs = 0;
  private benchMs = FIRST_BENCH_MS;

  constructor(
    public info: WorkerInfo,
    readonly address: string,
    readonly connection: Connection<'Worker'>,
  ) {}

  /** Partitions in hand per thread. */
  get load(): number {
    return (
      [...this.attempts].reduce((sum, { task }) => sum + task.share.partitions.length, 0) /
      this.info.threads
    );
  }

  get isBenched(): boolean {
    return performance.now() < this.benchedUntilMs;
  }

  /** Passes it over for a while, and for twice as long if it must be benched again soon. */
  bench(): void {
    if (this.isBenched) return;
    const isRelapse = performance.now() < this.benchedUntilMs + this.benchMs;
    const doubled = Math.min(2 * this.benchMs, LONGEST_BENCH_MS);
    this.benchMs = isRelapse && this.benchedUntilMs > 0 ? doubled : FIRST_BENCH_MS;
    this.benchedUntilMs = performance.now() + this.benchMs;
  }

  status(): WorkerStatus {
    const { threads, draining, cachedBytes } = this.info;
    const { address, tasksDone } = this;
    const state = draining ? 'draining' : this.isBenched ? 'benched' : 'ready';
    return { address, threads, state, tasksInHand: this.attempts.size, tasksDone, cachedBytes };
  }
}
