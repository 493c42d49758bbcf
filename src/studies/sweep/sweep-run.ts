import type { Measurement, TrainingSpec } from '../../em/training.js';
import { errorMessage } from '../../errors.js';
import { explainMemory } from '../../files/out-of-memory.js';
import type { ModelOptions } from '../../em/model.js';
import { startTraining } from '../../models/registry.js';
import type { StudyContext } from '../study.js';
import type { RunResult } from './plan.js';
import { optionsAt } from './ranking.js';
import type { RunLog, SweepFolder } from './sweep-folder.js';

/** One run of a sweep. Its tables are in memory only while it advances. */
export class SweepRun implements RunResult {
  state: RunResult['state'] = 'stopped';
  error?: string;
  history: Measurement[][] = [];
  readonly options: ModelOptions;

  constructor(
    private readonly context: StudyContext,
    private readonly folder: SweepFolder,
    private readonly spec: TrainingSpec,
    readonly name: string,
    private readonly onStep: () => void,
  ) {
    this.options = spec.options;
  }

  get result(): RunResult {
    const { options, state, error, history } = this;
    return { options, state, error, history };
  }

  /**
   * Measures up to `iterations` of its last stage, and returns false if an earlier sweep had done
   * so. A failure ends only this run.
   */
  async advance(iterations: number): Promise<boolean> {
    try {
      const stored = await this.folder.readLog(this.options);
      const isNew = !stored.done && this.stepsUpTo(iterations, stored.history) === undefined;
      const log = isNew ? await this.train(iterations) : stored;
      // What an earlier sweep measured beyond this must not sway the halving.
      this.history = log.history.slice(0, this.stepsUpTo(iterations, log.history));
      this.state = log.done && this.history.length === log.history.length ? 'done' : 'stopped';
      return isNew;
    } catch (error) {
      this.context.signal?.throwIfAborted();
      this.state = 'failed';
      this.error = errorMessage(explainMemory(error));
      return true;
    }
  }

  /** Frees the disk of a run that goes no further. */
  async dropTables(): Promise<void> {
    await (await this.folder.checkpoints(this.options)).clear();
  }

  private async train(iterations: number): Promise<RunLog> {
    const { context, folder, spec, options } = this;
    const checkpoints = await folder.checkpoints(options);
    const { state, history = [] } = (await checkpoints.load(context.indexed.corpus, spec)) ?? {};
    if (history.length > this.history.length) {
      context.listener.note(`${this.name} goes on from iteration ${history.length}`);
    }
    this.history = history;
    const training = await startTraining(context.indexed, spec, { signal: context.signal }, state);
    const unfollow = checkpoints.follow(training, history);
    try {
      while (!training.done && !this.isPast(iterations, history, history.length - 1)) {
        context.slots.weigh(training.state.parameters);
        await context.inTurn(async () => {
          await training.step(history);
          await checkpoints.saveIfDue({ state: training.state, history });
        });
        this.onStep();
      }
      const log = { history, done: training.done };
      if (!log.done) await checkpoints.save({ state: training.state, history });
      await folder.writeLog(options, log);
      if (log.done) await checkpoints.clear();
      return log;
    } finally {
      unfollow();
    }
  }

  private stepsUpTo(iterations: number, history: Measurement[][]): number | undefined {
    const last = history.findIndex((_, step) => this.isPast(iterations, history, step));
    return last < 0 ? undefined : last + 1;
  }

  private isPast(iterations: number, history: Measurement[][], step: number): boolean {
    const reached = step < 0 ? undefined : optionsAt({ options: this.options, history }, step);
    return reached !== undefined && reached.iterations >= iterations;
  }
}
