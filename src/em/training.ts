import type { Links } from '../links/links.js';
import { coveredLines, type Gold } from '../links/place-gold.js';
import { Scorer, type Scores } from '../links/score.js';
import type { ModelOptions } from '../models/model.js';
import { modelNamed } from '../models/registry.js';
import { Context } from './context.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { inOrder } from './runner.js';
import type { Decoding, Objectives, Parameters, Stage } from './stage.js';

/** What to train. With the corpus, it decides every byte of the result. */
export interface Job {
  readonly options: ModelOptions;
  /** Each is scored at every iteration. */
  readonly golds: readonly Gold[];
  /** Whether to spend one more pass on the objective of the final table. */
  readonly measureLast: boolean;
}

/** Describes the table after `iteration` updates. */
export interface Measurement {
  iteration: number;
  stage: string;
  direction: Decoding;
  /** The log-likelihood per sentence pair. For `both`, the sum of the two directions'. */
  objective: number;
  /** Spent in training so far. */
  seconds: number;
  /** One for each of the job's golds. */
  scores: Scores[];
}

/** A run between two steps: all that it takes to go on. */
export interface TrainingState {
  parameters: Parameters;
  stage: number;
  /** Updates made in this stage, and in all. */
  stageUpdates: number;
  updates: number;
  converged: boolean;
  done: boolean;
  seconds: number;
}

export interface TrainingHooks {
  signal?: AbortSignal;
  /** Hears how many updates are made, with a fraction for the current one, and how many are planned. */
  onProgress?: (updates: number, planned: number) => void;
}

/** The one EM loop. Call `step` until `done`, then read `links`. */
export class Training {
  private partitionsThisStep = 0;
  private partitionsPerStep: number;
  private readonly context: Context;
  private stages: readonly Stage[] = [];

  private constructor(
    private readonly indexed: IndexedCorpus,
    private readonly job: Job,
    private readonly hooks: TrainingHooks,
    readonly state: TrainingState,
  ) {
    this.context = new Context(indexed, hooks.signal, () => this.onPartitionDone());
    this.partitionsPerStep = 2 * indexed.corpus.partitions.length;
  }

  /** Starts a run, or goes on from a `state` that it then owns. */
  static async start(
    indexed: IndexedCorpus,
    job: Job,
    hooks: TrainingHooks = {},
    state?: TrainingState,
  ): Promise<Training> {
    const training = new Training(indexed, job, hooks, state ?? initialState());
    await training.timed(async () => {
      training.stages = await modelNamed(job.options.model).stages(job.options, training.context);
      if (!state) training.state.parameters = await training.stage.begin({});
    });
    return training;
  }

  get done(): boolean {
    return this.state.done;
  }

  /** The most updates that the run can make. */
  get plannedUpdates(): number {
    return this.stages.reduce((sum, stage) => sum + stage.iterations, 0);
  }

  /** Measures the table and updates it, or finishes. After a failure, the state is not to be used. */
  async step(): Promise<Measurement[]> {
    const { state } = this;
    const iteration = state.updates;
    const rows = await this.timed(() => this.measureAndUpdate());
    return rows.map((row) => ({
      iteration,
      stage: this.stage.name,
      seconds: state.seconds,
      ...row,
    }));
  }

  /** The links of the current table, partition by partition. */
  async *links(): AsyncGenerator<Links, void> {
    const { corpus, runner } = this.indexed;
    const decode = (partition: number): Promise<Links> =>
      this.stage.decode(this.state.parameters, partition, this.job.options.direction);
    for await (const [links] of inOrder([...corpus.partitions.keys()], runner, decode)) yield links;
  }

  private get stage(): Stage {
    return this.stages[this.state.stage];
  }

  private get stageIsOver(): boolean {
    return this.state.converged || this.state.stageUpdates >= this.stage.iterations;
  }

  private async measureAndUpdate(): Promise<
    Pick<Measurement, 'direction' | 'objective' | 'scores'>[]
  > {
    const { state, job } = this;
    while (this.stageIsOver && state.stage + 1 < this.stages.length) {
      Object.assign(state, { stage: state.stage + 1, stageUpdates: 0, converged: false });
      state.parameters = await this.stage.begin(state.parameters);
    }
    state.done = this.stageIsOver;
    if (state.done && !job.measureLast) return [];

    const directions = this.measuredDirections();
    const scores = await Promise.all(directions.map((direction) => this.score(direction)));
    const objectives = await (state.done ? this.stage.objectives(state.parameters) : this.update());
    const { forward = 0, reverse = 0 } = objectives;
    return directions.map((direction, k) => ({
      direction,
      objective: direction === 'both' ? forward + reverse : (objectives[direction] ?? 0),
      scores: scores[k],
    }));
  }

  private async update(): Promise<Objectives> {
    const { state } = this;
    this.partitionsThisStep = 0;
    const { objectives, largestChange } = await this.stage.update(state.parameters);
    this.partitionsPerStep = this.partitionsThisStep;
    state.stageUpdates++;
    state.updates++;
    const { tolerance } = this.job.options;
    state.converged = tolerance !== undefined && largestChange <= tolerance;
    return objectives;
  }

  /** `both` has no objective of its own, so it gets a row only when there are scores to give. */
  private measuredDirections(): Decoding[] {
    const { options, golds } = this.job;
    if (options.direction !== 'both') return [options.direction];
    return golds.length > 0 ? ['forward', 'reverse', 'both'] : ['forward', 'reverse'];
  }

  /** Decodes only the partitions that hold gold lines. */
  private async score(decoding: Decoding): Promise<Scores[]> {
    const { golds } = this.job;
    const scorers = golds.map((gold) => new Scorer(gold));
    for (const [k, partition] of this.indexed.corpus.partitions.entries()) {
      const ranges = golds.map((gold) => coveredLines(gold, partition));
      if (ranges.every(([from, to]) => from >= to)) continue;
      const links = await this.stage.decode(this.state.parameters, k, decoding);
      for (const scorer of scorers) scorer.add(links, partition.firstLine);
    }
    return scorers.map((scorer) => scorer.scores());
  }

  private onPartitionDone(): void {
    if (this.state.done) return;
    const fraction = Math.min(1, ++this.partitionsThisStep / this.partitionsPerStep);
    this.hooks.onProgress?.(this.state.updates + fraction, this.plannedUpdates);
  }

  private async timed<T>(work: () => Promise<T>): Promise<T> {
    const start = performance.now();
    const result = await work();
    this.state.seconds += (performance.now() - start) / 1000;
    return result;
  }
}

function initialState(): TrainingState {
  return {
    parameters: {},
    stage: 0,
    stageUpdates: 0,
    updates: 0,
    converged: false,
    done: false,
    seconds: 0,
  };
}
