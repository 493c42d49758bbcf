import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { status } from '@grpc/grpc-js';
import type { Log } from '../../proto/log.js';
import { RpcError } from '../../proto/rpc-error.js';
import { errorMessage, quote } from '../../src/errors.js';
import type { Fence } from '../../src/runtime/records/record-file.js';
import { RUN_ID } from './run-state.js';
import { outDirOf, Run, type Submission } from './run.js';

/** All the runs in the data folder, oldest first. */
export class RunStore {
  private readonly runs = new Map<string, Run>();
  private readonly arriving = new Map<string, Promise<Run>>();

  constructor(
    private readonly folder: string,
    private readonly fence: Fence,
    private readonly maxUnfinished: number,
    private readonly log: Log,
  ) {}

  get all(): Run[] {
    return [...this.runs.values()];
  }

  get unfinished(): Run[] {
    return this.all.filter((run) => !run.hasEnded);
  }

  /** One run that cannot be read does not stop the others. */
  async load(): Promise<void> {
    const found: Run[] = [];
    for (const id of (await readdir(this.folder)).filter((name) => RUN_ID.test(name))) {
      const run = await Run.load(join(this.folder, id), this.fence).catch((error: unknown) => {
        this.log.error({ run: id }, errorMessage(error));
      });
      if (run) found.push(run);
    }
    found.sort((a, b) => a.facts.submittedMs - b.facts.submittedMs);
    for (const run of found) this.runs.set(run.id, run);
  }

  find(id: string): Run | undefined {
    return this.runs.get(id);
  }

  /** By its id, or else the latest with this name. */
  lookUp(id: string): Run | undefined {
    return this.runs.get(id) ?? this.all.findLast(({ facts }) => id && facts.name === id);
  }

  named(id: string): Run {
    const run = this.lookUp(id);
    if (run) return run;
    throw new RpcError(
      status.NOT_FOUND,
      `there is no run ${quote(id)}; lexalign status lists them`,
    );
  }

  /** Adding an id again changes nothing, unless it takes up a study that ended badly. */
  async add(id: string, submission: Submission): Promise<void> {
    const known = this.runs.get(id);
    if (known && !(known.canBeTakenUp && 'study' in submission.spec)) return;
    this.refuseSharing(outDirOf(submission.spec));
    await this.arrive(id, () => Run.create(join(this.folder, id), this.fence, submission));
  }

  /** A run that has not ended stays as it is. */
  async retry(id: string): Promise<Run> {
    const run = this.named(id);
    if (run.facts.state === 'done')
      throw new RpcError(status.FAILED_PRECONDITION, `run ${id} is done`);
    if (!run.hasEnded) return run;
    this.refuseSharing(run.facts.outDir);
    return this.arrive(run.id, () => run.again());
  }

  /** Two runs must not write to one folder. Its lock would say so too, but only once both had a worker. */
  private refuseSharing(outDir: string | undefined): void {
    const other = this.unfinished.find(({ facts }) => outDir && facts.outDir === outDir);
    if (!other) return;
    throw new RpcError(
      status.FAILED_PRECONDITION,
      `${other.facts.outDir ?? ''} is in use by another run (${other.id})\n` +
        'Wait for that one with lexalign fetch, cancel it, or give --out-dir another folder.',
    );
  }

  private async arrive(id: string, store: () => Promise<Run>): Promise<Run> {
    const earlier = this.arriving.get(id);
    if (earlier) return earlier;
    if (this.unfinished.length + this.arriving.size >= this.maxUnfinished) {
      const limit = `the queue is full (the coordinator's --max-queued is ${this.maxUnfinished})`;
      throw new RpcError(
        status.RESOURCE_EXHAUSTED,
        `${limit}; wait for a run to end, or cancel one`,
      );
    }
    const arrival = store().then((run) => {
      this.runs.delete(id);
      this.runs.set(id, run);
      this.log.info({ run: id, pairs: run.facts.pairs }, 'a run was submitted');
      return run;
    });
    this.arriving.set(id, arrival);
    return arrival.finally(() => this.arriving.delete(id));
  }

  async removeEnded(beforeMs: number): Promise<void> {
    for (const run of this.all.filter(({ facts }) => (facts.endedMs ?? Infinity) < beforeMs)) {
      this.runs.delete(run.id);
      await run.remove();
      this.log.info({ run: run.id }, 'removed an old run');
    }
  }
}
