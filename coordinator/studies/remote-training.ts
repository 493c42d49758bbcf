import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import { invalid } from '../../proto/rpc-error.js';
import type { Order, Report } from '../../proto/share-records.js';
import type { Links } from '../../src/text/links/links.js';
import type {
  BestScore,
  LoadState,
  OnModel,
  StudyTraining,
} from '../../src/tools/studies/trainings.js';
import type { Measurement, TrainingSpec, TrainingState } from '../../src/training/run.js';
import type { Dispatcher } from '../workers/dispatcher.js';
import type { RemoteWorker, Task } from '../workers/task.js';

/** Why a training is no longer on its worker. */
export type Ending = 'lost' | 'failed' | 'dismissed';

/** What a training needs of its study. */
export interface TrainingHost {
  readonly dispatcher: Dispatcher;
  readonly task: Omit<Task, 'inputs'> & { signal: AbortSignal };
  /** Makes room for a training's tables on the coordinator, for as long as `work` takes. */
  withRoom<T>(work: () => Promise<T>): Promise<T>;
  /** Whether a training with about `msLeft` to go should leave its worker. */
  shouldMove(msLeft: number): boolean;
  onStep(): void;
}

/** A training whose loop and tables are on one worker. It is one task, which takes orders until it is dismissed. */
export class RemoteTraining implements StudyTraining {
  done = false;
  updates = 0;
  save?: () => Promise<void>;
  bestScore?: BestScore;
  ending: Ending | undefined;
  private readonly orders = new PassThrough({ objectMode: true });
  private readonly reports = new PassThrough({ objectMode: true });
  private readonly heard = this.reports[Symbol.asyncIterator]() as AsyncIterator<Report, undefined>;
  private readonly abandon: () => void;
  private stepping: Promise<unknown> = Promise.resolve();
  private isHalted = false;
  /** Undefined before the first step, so that a training makes at least one step before it moves. */
  private msLeft: number | undefined;

  constructor(
    readonly worker: RemoteWorker,
    private readonly host: TrainingHost,
  ) {
    const { ended, abandon } = host.dispatcher.tryOn(worker, {
      ...host.task,
      inputs: { kind: 'train', version: 0 },
      orders: this.orders,
      onReport: (report) => this.reports.write(report),
    });
    this.abandon = abandon;
    void ended.then(() => {
      this.ending ??= !worker.gone ? 'failed' : worker.info.draining ? 'dismissed' : 'lost';
      this.orders.end();
      this.reports.end();
    });
  }

  start(spec: TrainingSpec, load?: LoadState): Promise<void> {
    return this.host.withRoom(async () => {
      const state = await load?.();
      await this.ask({ kind: 'start', spec, state });
      this.done = state?.done ?? false;
      this.updates = state?.updates ?? this.updates;
    });
  }

  async step(history?: Measurement[][]): Promise<Measurement[]> {
    const { host, msLeft, save } = this;
    if (save && msLeft !== undefined && host.shouldMove(msLeft)) {
      await save();
      this.dismiss();
    }
    const { signal } = host.task;
    if (this.isHalted && !signal.aborted) await once(signal, 'abort');
    const stepping = this.makeStep(history);
    this.stepping = stepping;
    return stepping;
  }

  /** The step under way must end first, since the worker takes its orders in turn. */
  async halt(): Promise<boolean> {
    this.isHalted = true;
    await this.stepping.catch(() => undefined);
    return !this.ending;
  }

  async rewind(spec: TrainingSpec, updates: number): Promise<void> {
    this.done = wanted((await this.ask({ kind: 'rewind', spec, updates })).hasRewound);
  }

  withState<T>(use: (state: TrainingState) => Promise<T>): Promise<T> {
    return this.host.withRoom(async () => use(wanted((await this.ask({ kind: 'state' })).state)));
  }

  async *finalLinks(onModel: OnModel): AsyncGenerator<Links, void> {
    let report = await this.ask({ kind: 'links' });
    for (; report.links; report = await this.next()) yield report.links;
    if (report.model) await onModel(report.model);
  }

  dismiss(): void {
    this.ending ??= 'dismissed';
    this.abandon();
  }

  private async makeStep(history?: Measurement[][]): Promise<Measurement[]> {
    const startedMs = performance.now();
    const { step } = await this.ask({ kind: 'step', bestScore: this.bestScore });
    const { rows, done, updates, planned } = wanted(step);
    // The first step also waits for the index.
    const stepMs = this.msLeft === undefined ? 0 : performance.now() - startedMs;
    Object.assign(this, { done, updates, msLeft: (planned - updates) * stepMs });
    history?.push(rows);
    this.worker.tasksDone++;
    this.worker.isFailing = false;
    this.host.onStep();
    return rows;
  }

  private ask(order: Order): Promise<Report> {
    if (!this.ending) this.orders.write(order);
    return this.next();
  }

  private async next(): Promise<Report> {
    const { value } = await this.heard.next();
    if (!value) throw new Error('the training has left its worker');
    return value;
  }
}

function wanted<T>(part: T | undefined): T {
  if (part === undefined) throw invalid("a worker's report does not fit its order");
  return part;
}
