// Where each training of a study goes: whole to one worker, or spread over all. No choice here can change a result.
import type { SentCorpus } from '../../proto/share-records.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import type { StudyTraining, Trainings } from '../../src/tools/studies/trainings.js';
import { tableBytes } from '../memory/estimates.js';
import type { Assignment } from '../runs/assignment.js';
import { cellsOf } from '../runs/workload.js';
import type { CorpusPlace } from '../workers/cluster-engine.js';
import type { RemoteWorker } from '../workers/task.js';
import { RemoteTraining } from './remote-training.js';

const LOOK_FOR_WORKERS_MS = 100;
/** Spreading a training multiplies its CPU time by up to this, so it pays only with this many times the workers. */
const SPREAD_COST = 2;
/** Spreading a training that is under way costs a checkpoint and an index. */
const LEAST_MS_TO_SPREAD = 60_000;
/** A training that has lost this many workers is spread, which takes less of each worker's memory. */
const MOST_LOSSES = 2;
/** On a worker's disk, for two tables. */
const INDEX_BYTES_PER_CELL = 4;
const PASSING_TABLES = 'passing tables';

export class ClusterTrainings implements Trainings {
  private readonly waiting: ((training?: RemoteTraining) => void)[] = [];
  private readonly working = new Set<RemoteTraining>();
  private kept: RemoteTraining | undefined;
  private unfinished = 0;
  /** Every training is taken to have as many word pairs as the largest so far. */
  private pairs = 0;
  private isWeighed = false;
  /** If the first training only loses workers, the rest are spread at once, and lose no more. */
  private record: 'untried' | 'works' | 'loses workers' = 'untried';
  private lastInRoom: Promise<unknown> = Promise.resolve();
  private readonly timer = setInterval(() => this.admit(), LOOK_FOR_WORKERS_MS).unref();
  private readonly corpus: Corpus;

  constructor(
    private readonly assignment: Assignment,
    private readonly place: CorpusPlace,
    private readonly spread: Trainings,
  ) {
    this.corpus = assignment.indexed.corpus;
  }

  get mostAtOnce(): number {
    const threads = this.usable.reduce((sum, { info }) => sum + info.threads, 0);
    return Math.max(threads, this.spread.mostAtOnce);
  }

  async use<T>(work: (training: StudyTraining) => Promise<T>, kept?: StudyTraining): Promise<T> {
    if (kept && !(kept instanceof RemoteTraining)) return this.spread.use(work, kept);
    if (kept) this.kept = undefined;
    this.unfinished++;
    try {
      let losses = 0;
      for (let own = kept ?? (await this.next()); own; own = await this.next()) {
        try {
          const result = await work(own);
          this.record = 'works';
          return result;
        } catch (error) {
          if (!own.ending || this.assignment.signal.aborted) throw error;
          // If the fault is the training's own, it shows again when that is spread.
          if (own.ending === 'failed') break;
          if (own.ending === 'lost' && ++losses === MOST_LOSSES) break;
        } finally {
          this.working.delete(own);
          if (own !== this.kept) own.dismiss();
        }
      }
      if (losses === MOST_LOSSES && this.record === 'untried') this.record = 'loses workers';
      if (this.working.size === 0) this.assignment.memory.drop(PASSING_TABLES);
      return await this.spread.use(work);
    } finally {
      this.unfinished--;
      this.admit();
    }
  }

  keep(training: StudyTraining): boolean {
    this.kept?.dismiss();
    this.kept = undefined;
    if (!(training instanceof RemoteTraining)) return this.spread.keep(training);
    const { worker } = training;
    if (this.fitting(worker) > this.wanted(worker)) this.kept = training;
    return this.kept !== undefined;
  }

  close(): void {
    clearInterval(this.timer);
    for (const training of [this.kept, ...this.working]) training?.dismiss();
  }

  private get usable(): RemoteWorker[] {
    return this.place.dispatcher.roster.having(this.place.scope).usable;
  }

  /** Undefined for a training that is to be spread. */
  private next(): Promise<RemoteTraining | undefined> {
    // A study asks for its trainings all at once, and the choice depends on how many they are.
    if (this.waiting.length === 0) queueMicrotask(() => this.admit());
    return new Promise((resolve) => this.waiting.push(resolve));
  }

  private admit(): void {
    if (this.kept?.worker.info.draining) this.kept.dismiss();
    if (this.waiting.length === 0) return;
    const { usable, assignment } = this;
    if (usable.length === 0 && !assignment.signal.aborted) return;
    const places = new Map(usable.map((w) => [w, Math.min(this.wanted(w), this.fitting(w))]));
    const roomy = usable.filter((worker) => places.get(worker));
    const isHopeless = roomy.length === 0 || this.record === 'loses workers';
    if (assignment.signal.aborted || isHopeless || this.leavesManyIdle(roomy.length)) {
      for (const resolve of this.waiting.splice(0)) resolve(undefined);
    }
    // Every worker gets one before any gets two.
    for (let round = 1; round <= Math.max(0, ...places.values()); round++) {
      for (const worker of roomy) {
        if (round <= (places.get(worker) ?? 0) && this.on(worker).length < round)
          this.waiting.shift()?.(this.open(worker));
      }
    }
  }

  /** Whether spreading the trainings would be faster than giving them whole to this many `workers`. */
  private leavesManyIdle(workers: number): boolean {
    const spreadOver = Math.min(this.usable.length, this.corpus.partitions.length);
    const busy = Math.min(workers, this.unfinished);
    return !this.assignment.isShort && spreadOver > SPREAD_COST * busy;
  }

  private on(worker: RemoteWorker): RemoteTraining[] {
    return [...this.working].filter((training) => training.worker === worker);
  }

  /** How many trainings keep a worker's threads busy. Until the size of a training is known, it gets one. */
  private wanted({ info: { threads } }: RemoteWorker): number {
    if (threads === 1 || !this.isWeighed) return 1;
    return 1 + Math.ceil(threads / this.corpus.partitions.length);
  }

  /** How many of this study's trainings a worker has room for. Workers on one host share half of its memory. */
  private fitting(worker: RemoteWorker): number {
    const { memoryBytes, cacheLimitBytes } = worker.info;
    if (INDEX_BYTES_PER_CELL * cellsOf(this.corpus) > cacheLimitBytes) return 0;
    const neighbours = this.place.dispatcher.roster.all.filter(({ host }) => host === worker.host);
    let room = memoryBytes / 2 / Math.max(1, neighbours.length);
    for (const { task } of worker.attempts)
      if (task.signal !== this.assignment.signal) room -= task.heldBytes?.() ?? 0;
    return Math.max(0, Math.floor(room / this.bytes([this.pairs])));
  }

  /** The memory of one training. On a worker, `shares` has one item, for the whole corpus. */
  private bytes(shares: number[]): number {
    const { source, target } = this.corpus;
    return tableBytes({ words: source.size + target.size, pairs: this.pairs, shares });
  }

  /** Trainings that no longer fit their workers start again from their last checkpoints. */
  private notePairs(pairs: number): void {
    if (pairs <= this.pairs) return;
    this.pairs = pairs;
    for (const worker of new Set([...this.working].map((training) => training.worker))) {
      const all = [...this.on(worker), ...(this.kept?.worker === worker ? [this.kept] : [])];
      for (const training of all.slice(this.fitting(worker))) training.dismiss();
    }
    this.claimRoom();
  }

  /** The coordinator holds the tables of one training at a time, on their way to or from a checkpoint. */
  private claimRoom(): void {
    this.assignment.memory.hold(PASSING_TABLES, this.bytes([]));
  }

  private withRoom<T>(work: () => Promise<T>): Promise<T> {
    const result = this.lastInRoom.then(() => {
      this.claimRoom();
      return work();
    });
    this.lastInRoom = result.catch(() => undefined);
    return result;
  }

  private open(worker: RemoteWorker): RemoteTraining {
    const { dispatcher, scope } = this.place;
    const { signal, isShort } = this.assignment;
    const training = new RemoteTraining(worker, {
      dispatcher,
      task: {
        kernel: 'train',
        scope,
        signal,
        isShort,
        share: { partitions: this.corpus.partitions, home: worker, homes: new Set([worker]) },
        records: { corpus: sentCorpus(this.corpus) },
        heldBytes: () => this.bytes([this.pairs]),
        onPairs: (pairs) => this.notePairs(pairs),
      },
      withRoom: (work) => this.withRoom(work),
      shouldMove: (msLeft) =>
        worker.info.draining || (msLeft > LEAST_MS_TO_SPREAD && this.leavesManyIdle(Infinity)),
      onStep: () => (this.isWeighed = true),
    });
    this.working.add(training);
    return training;
  }
}

function sentCorpus({ source, target, partitions, lines, pairs }: Corpus): SentCorpus {
  return {
    source: source.toArrays(),
    target: target.toArrays(),
    lines,
    pairs,
    partitions: partitions.map(({ firstLine, lines, longest, sentences }) => ({
      firstLine,
      lines,
      longest,
      id: sentences.id,
      bytes: sentences.length,
    })),
  };
}
