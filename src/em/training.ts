import { secondsNow } from '../clock.js';
import type { Links } from '../links/links.js';
import { coveredLines, type Gold } from '../links/place-gold.js';
import { Scorer, type Scores } from '../links/score.js';
import type { ModelOptions } from './model.js';
import type { TrainedModel } from './trained-model.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import type { Priors } from './priors.js';
import { Pace } from './pace.js';
import { Run } from './run.js';
import { inOrder } from './runner.js';
import type { Decoding, LinkScores, Objectives, Parameters, Stage } from './stage.js';

/** What to train. With the corpus, it decides every byte of the result. */
export interface TrainingSpec extends Priors {
  readonly options: ModelOptions;
  /** Each is scored at every iteration. */
  readonly golds: readonly Gold[];
  /** Whether to spend one more pass on the objective of the final table. */
  readonly measureLast: boolean;
  /** Whether to gather the trained model, for `onModel`. */
  readonly save?: boolean;
  /** Whether the corpus went through `--tokenize`, which the model remembers. */
  readonly tokenize?: boolean;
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
  /** Gets the model after the last links, if the spec saves it. */
  onModel?: (model: TrainedModel) => Promise<void> | void;
}

/** The one EM loop. Call `step` until `done`, then read `links`. */
export class Training {
  private constructor(
    private readonly indexed: IndexedCorpus,
    private readonly spec: TrainingSpec,
    private readonly hooks: TrainingHooks,
    private readonly run: Run,
    private readonly pace: Pace,
    readonly state: TrainingState,
  ) {}

  /** Starts a run, or goes on from a `state` that it then owns. */
  static async start(
    indexed: IndexedCorpus,
    spec: TrainingSpec,
    hooks: TrainingHooks = {},
    resumed?: TrainingState,
  ): Promise<Training> {
    const started = secondsNow();
    const { base, dictionary, options } = spec;
    const pace = new Pace(2 * indexed.corpus.partitions.length);
    const onPartitionDone = (): void => pace.tick();
    const run = await Run.open(indexed, options, {
      base,
      dictionary,
      signal: hooks.signal,
      onPartitionDone,
    });
    const state = resumed ?? initialState(await run.begin());
    state.seconds += secondsNow() - started;
    return new Training(indexed, spec, hooks, run, pace, state);
  }

  get done(): boolean {
    return this.state.done;
  }

  /** The most updates that the run can make. */
  get plannedUpdates(): number {
    return this.run.stages.reduce((sum, stage) => sum + stage.iterations, 0);
  }

  /** Measures the table and updates it, or finishes. After a failure, the state is not to be used. */
  async step(): Promise<Measurement[]> {
    const { state } = this;
    const iteration = state.updates;
    const started = secondsNow();
    const rows = await this.measureAndUpdate();
    state.seconds += secondsNow() - started;
    return rows.map((row) => ({
      iteration,
      stage: this.stage.name,
      seconds: state.seconds,
      ...row,
    }));
  }

  /** The links of the current table, partition by partition. The model is handed over after them. */
  async *links(): AsyncGenerator<Links, void> {
    const { corpus, runner } = this.indexed;
    const decode = (partition: number): Promise<Links> =>
      this.decode(partition, this.spec.options.direction);
    for await (const [links] of inOrder([...corpus.partitions.keys()], runner, decode)) yield links;
    await this.handOverModel();
  }

  /** Gives the model to `onModel`, if the spec saves it. */
  async handOverModel(): Promise<void> {
    const { save, tokenize } = this.spec;
    if (save)
      await this.hooks.onModel?.({ ...(await this.run.model(this.state.parameters)), tokenize });
  }

  /** How sure the current table is of a partition's links. */
  score(partition: number, links: Links): Promise<LinkScores> {
    return this.stage.score(this.state.parameters, partition, links);
  }

  private decode(partition: number, decoding: Decoding): Promise<Links> {
    return this.run.decode(this.state.stage, this.state.parameters, partition, decoding);
  }

  private get stage(): Stage {
    return this.run.stages[this.state.stage];
  }

  private get stageIsOver(): boolean {
    return this.state.converged || this.state.stageUpdates >= this.stage.iterations;
  }

  private async measureAndUpdate(): Promise<
    Pick<Measurement, 'direction' | 'objective' | 'scores'>[]
  > {
    const { state, spec } = this;
    while (this.stageIsOver && state.stage + 1 < this.run.stages.length) {
      Object.assign(state, { stage: state.stage + 1, stageUpdates: 0, converged: false });
      state.parameters = await this.stage.begin(state.parameters);
    }
    state.done = this.stageIsOver;
    if (state.done && !spec.measureLast) return [];

    const directions = this.measuredDirections();
    const scores = await Promise.all(directions.map((direction) => this.scoreGolds(direction)));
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
    const { objectives, largestChange } = await this.pace.follow(
      () => this.stage.update(state.parameters),
      (fraction) => this.hooks.onProgress?.(state.updates + fraction, this.plannedUpdates),
    );
    state.stageUpdates++;
    state.updates++;
    const { tolerance } = this.spec.options;
    state.converged = tolerance !== undefined && largestChange <= tolerance;
    return objectives;
  }

  /** `both` has no objective of its own, so it gets a row only when there are scores to give. */
  private measuredDirections(): Decoding[] {
    const { options, golds } = this.spec;
    if (options.direction !== 'both') return [options.direction];
    return golds.length > 0 ? ['forward', 'reverse', 'both'] : ['forward', 'reverse'];
  }

  /** Decodes only the partitions that hold gold lines. */
  private async scoreGolds(decoding: Decoding): Promise<Scores[]> {
    const { golds } = this.spec;
    const scorers = golds.map((gold) => new Scorer(gold));
    for (const [k, partition] of this.indexed.corpus.partitions.entries()) {
      const ranges = golds.map((gold) => coveredLines(gold, partition));
      if (ranges.every(([from, to]) => from >= to)) continue;
      const links = await this.decode(k, decoding);
      for (const scorer of scorers) scorer.add(links, partition.firstLine);
    }
    return scorers.map((scorer) => scorer.scores());
  }
}

function initialState(parameters: Parameters): TrainingState {
  return {
    parameters,
    stage: 0,
    stageUpdates: 0,
    updates: 0,
    converged: false,
    done: false,
    seconds: 0,
  };
}
