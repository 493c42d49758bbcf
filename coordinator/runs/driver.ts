import type { Log } from '../../proto/log.js';
import { Checkpoints } from '../../src/checkpoints/checkpoints.js';
import { writeWhole } from '../../src/checkpoints/record-file.js';
import { encodeRecord } from '../../src/checkpoints/record.js';
import { Training } from '../../src/em/training.js';
import { errorMessage } from '../../src/errors.js';
import type { TrainedModel } from '../../src/trained/trained-model.js';
import type { CorpusLease, OpenCorpora } from '../storage/open-corpora.js';
import { checkJob } from './check-job.js';
import type { Run } from './run.js';

/** Takes one run from its last checkpoint to its results, a step at a time. */
export class Driver {
  readonly checkpoints: Checkpoints;
  private readonly stopped = new AbortController();
  private lease?: Promise<CorpusLease>;
  private training?: Training;

  constructor(
    readonly run: Run,
    private readonly corpora: OpenCorpora,
    checkpointSeconds: number,
    private readonly log: Log,
  ) {
    this.checkpoints = new Checkpoints(run.folder, {
      identity: run.id,
      everySeconds: checkpointSeconds,
      onWarning: (message) => this.warn(message),
      onResume: (iteration) => log.info({ run: run.id, iteration }, 'resuming from a checkpoint'),
      fence: run.fence,
    });
  }

  /** Makes one step, or after the last one writes the results and returns true. */
  async advance(): Promise<boolean> {
    const training = (this.training ??= await this.resume());
    const { facts } = this.run;
    if (training.done) {
      await this.writeResults(training);
      return true;
    }
    facts.history.push(await training.step());
    facts.updates = training.state.updates;
    await this.checkpoint('saveIfDue');
    return false;
  }

  /** Only between steps. A run of hours is worth more than one checkpoint, so it goes on without. */
  async checkpoint(how: 'save' | 'saveIfDue'): Promise<void> {
    if (!this.training || this.stopped.signal.aborted) return;
    try {
      await this.checkpoints[how]({ state: this.training.state, history: this.run.facts.history });
    } catch (error) {
      this.warn(`${errorMessage(error)}; the run goes on without this checkpoint`);
    }
  }

  /** Drops the tasks of the step under way, which then fails. */
  stop(): void {
    if (this.stopped.signal.aborted) return;
    this.stopped.abort();
    this.lease?.then((lease) => lease.release()).catch(() => undefined);
  }

  private async resume(): Promise<Training> {
    const { run } = this;
    const { signal } = this.stopped;
    signal.throwIfAborted();
    const { indexed } = await (this.lease = this.corpora.lease(run.facts.corpus));
    const job = checkJob(await run.readJob(), indexed.corpus);
    const { state, history = [] } = (await this.checkpoints.load()) ?? {};
    Object.assign(run.facts, { history, updates: state?.updates ?? 0 });
    const onProgress = (updates: number): void => void (run.facts.updates = updates);
    const onModel = (model: TrainedModel): Promise<void> =>
      writeWhole(run.pathOf('model'), encodeRecord(model), run.fence);
    const training = await Training.start(indexed, job, { signal, onProgress, onModel }, state);
    run.facts.plannedUpdates = training.plannedUpdates;
    return training;
  }

  private async writeResults(training: Training): Promise<void> {
    async function* records(): AsyncGenerator<Uint8Array, void> {
      for await (const links of training.links()) yield* encodeRecord(links);
    }
    await writeWhole(this.run.pathOf('links'), records(), this.run.fence);
  }

  private warn(message: string): void {
    this.log.warn({ run: this.run.id }, message);
    this.run.warn(message);
  }
}
