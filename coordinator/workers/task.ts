import { randomUUID } from 'node:crypto';
import type { Connection } from '../../proto/connection.js';
import type { WorkerInfo, WorkerStatus } from '../../proto/generated.js';
import type { ShardReading } from '../../proto/jobs.js';
import type {
  Answer,
  OutDir,
  Progress,
  Question,
  Report,
  SentShard,
} from '../../proto/share-records.js';
import type { BlockStore } from '../../src/runtime/arrays/block-store.js';
import type { Block } from '../../src/runtime/arrays/block.js';
import type { Partition } from '../../src/text/corpus/corpus.js';

export interface Needs {
  /** Only workers that can read shards will do. */
  readonly needsRoot?: boolean;
  /** Only workers that split raw text by this version of ICU will do. */
  readonly icu?: string;
  /** Only workers that can run an encoder will do. */
  readonly encodes?: boolean;
}

/** One open corpus, whose blocks the workers keep until it closes. */
export interface Scope extends Needs {
  readonly id: string;
  /** How long a share takes, by kernel. */
  readonly usualMs: Map<string, number>;
  /** Set while its run holds an `--out-dir`. */
  outDir?: OutDir;
}

/** A partition that a worker gets by reading its shard. */
export interface ShardPartition extends Partition {
  readonly origin: { shard: SentShard; reading: ShardReading; partition: number };
}

export function originOf(partition: Partition): ShardPartition['origin'] | undefined {
  return (partition as Partial<ShardPartition>).origin;
}

export function needsOf({ scope, encodes }: Pick<Task, 'scope' | 'encodes'>): Needs {
  return { ...scope, encodes };
}

/** Partitions that one answer covers. */
export interface RemoteShare {
  readonly partitions: readonly Partition[];
  /** The worker that keeps them. Any other can fetch them and answer in its place. */
  readonly home: RemoteWorker;
  /** The homes of all the corpus's shares. */
  readonly homes: ReadonlySet<RemoteWorker>;
}

/** One share's part in one pass. */
export interface Task extends Pick<Needs, 'encodes'> {
  readonly kernel: string;
  readonly scope: Scope;
  readonly share: RemoteShare;
  readonly inputs: Question & { version: number };
  /** The blocks that the inputs name. */
  readonly blocks?: readonly Block[];
  /** Values by name, which a worker fetches once for many tasks. */
  readonly records?: Readonly<Record<string, unknown>>;
  /** For a whole training: what it is to do, what it says, and the memory that it takes on its worker. */
  readonly orders?: AsyncIterable<unknown>;
  readonly onReport?: (report: Report) => void;
  readonly heldBytes?: () => number;
  /** For a `sum` over dense tables: how many counts the answer has for each. */
  readonly countLengths?: readonly number[];
  /** Where a `map` keeps its results until their turn. */
  readonly results?: BlockStore;
  /** The same for all the tasks of a run. */
  readonly signal?: AbortSignal;
  readonly isShort?: boolean;
  /** Hears how many word pairs the answer will have, before it comes. */
  readonly onPairs?: (pairs: number) => void;
  /** Hears how many partitions an attempt has done. */
  readonly onProgress?: (done: number) => void;
  readonly onPhase?: (phase: NonNullable<Progress['phase']>) => void;
  /** Throws if the answer does not fit. */
  readonly check?: (answer: Answer) => void;
}

export type Reply = Answer & { worker: RemoteWorker; results: Block[] };

/** A task that has no answer yet. */
export interface PendingTask extends Task {
  readonly attempts: Set<Attempt>;
  /** Attempts that a worker answered with an error, and attempts that never reached theirs. */
  failures: number;
  missedCalls: number;
  /** The workers that were lost while they worked on its text. */
  readonly lostWorkers: Set<RemoteWorker>;
  resolve(reply: Reply): void;
  reject(error: unknown): void;
}

/** One try at one task on one worker. */
export class Attempt {
  readonly id = randomUUID();
  readonly startedMs = performance.now();
  /** Whether the worker has asked for the inputs. */
  hasBegun = false;
  /** In a last try, the partition that the worker has reached. */
  partition: Partition | undefined;
  private readonly abandoned = new AbortController();

  constructor(
    readonly task: PendingTask,
    readonly worker: RemoteWorker,
  ) {
    task.attempts.add(this);
    worker.attempts.add(this);
  }

  /** Once it aborts, the attempt's answer does not count, and its inputs must not be read. */
  get signal(): AbortSignal {
    return this.abandoned.signal;
  }

  get ageMs(): number {
    return performance.now() - this.startedMs;
  }

  abandon(): void {
    this.task.attempts.delete(this);
    this.worker.attempts.delete(this);
    this.abandoned.abort(ABANDONED);
  }
}

const ABANDONED = new Error('the attempt is over');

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

  get host(): string {
    return this.address.slice(0, this.address.lastIndexOf(':'));
  }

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

  /** Gives the worker no tasks for a while. The time doubles if it is benched again soon after. */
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
