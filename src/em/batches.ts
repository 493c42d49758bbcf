// Partitions that are mapped at the same time form a batch, whose slices are moved together.
import type { Runner } from './runner.js';

/** Larger batches save little more, and their partitions would wait longer for each other. */
const MOST_PARTITIONS = 4;

/** One partition's part in a pass. */
export interface Step {
  partition: number;
  /**
   * Resolves once all earlier partitions are done: what follows it happens in the partitions' order,
   * whichever machine answers first.
   */
  turn: Promise<void>;
  /** The partitions of a batch start together, so they may wait for each other. */
  endsBatch: boolean;
}

type Work = (step: Step) => Promise<void>;
type Width = Pick<Runner, 'width'>;

/** Keeps a few batches in hand. A pass that is asked for early takes the room that the one before leaves. */
export class Batches {
  private readonly inHand: Promise<unknown>[] = [];
  private allStarted: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly mapper: Width,
    private readonly mover: Width,
  ) {}

  async pass(partitions: number, work: Work): Promise<void> {
    const started = this.allStarted.then(() => this.startAll(partitions, work));
    this.allStarted = started;
    await Promise.all(await started);
  }

  /** Returns the batches that may not have ended. */
  private async startAll(partitions: number, work: Work): Promise<Promise<unknown>[]> {
    const { inHand } = this;
    let turn = Promise.resolve();
    for (let partition = 0; partition < partitions;) {
      while (inHand.length >= this.mostInHand) await inHand.shift();
      const end = Math.min(partitions, partition + this.size);
      const steps: Promise<void>[] = [];
      for (; partition < end; partition++) {
        steps.push((turn = work({ partition, turn, endsBatch: partition + 1 === end })));
      }
      const batch = Promise.all(steps);
      // A failure is thrown when its turn comes, and must not count as unhandled before that.
      batch.catch(() => undefined);
      inHand.push(batch);
    }
    return [...inHand];
  }

  /** A runner is two partitions wide for each of its threads. */
  private get size(): number {
    const threads = Math.floor(Math.min(this.mapper.width, this.mover.width) / 2);
    return Math.max(1, Math.min(MOST_PARTITIONS, threads));
  }

  /** Enough to fill the mapper while all but one of a batch's partitions wait for the last. */
  private get mostInHand(): number {
    const { size } = this;
    return Math.max(1, Math.ceil((this.mapper.width + size - 1) / size));
  }
}
