import { collectAfterUpdate } from '../arrays/shared-memory.js';
import type { PhaseListener } from '../files/progress.js';
import type { Decoded } from '../links/decoded.js';
import type { Gold } from '../links/gold-lines.js';
import type { LineCounts, Scorer, Scores } from '../links/score.js';
import { ChangeGate } from './change-gate.js';
import { longPairsOfCorpus } from './fallback.js';
import { goldRuns, scorersOf } from './gold-scores.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { ModelOnCorpus, type Shapes } from './model-on-corpus.js';
import type { Model, ModelOptions } from './model.js';
import type { Priors } from './priors.js';
import type { Decoding, Learned, Merging, Objectives, Parameters, Stage } from './stage.js';
import { splittingOf, warnOfOtherIcu, type Splitting, type TrainedModel } from './trained-model.js';

/** What to train. With the corpus, it decides every byte of the result. */
export interface TrainingSpec extends Priors, Splitting {
  readonly options: ModelOptions;
  /** Each is scored at every iteration. */
  readonly golds: readonly Gold[];
  /** Further ways to decode `both`. Their scores follow the run's own. */
  readonly mergings?: readonly Merging[];
  /** Whether the measurements of the run's own direction get `lineCounts`. */
  readonly countsLines?: boolean;
  /** Whether to spend one more pass on the objective of the final table. */
  readonly measureLast: boolean;
  /** Whether to gather the trained model, for `onModel`. */
  readonly save?: boolean;
  /** Whether the links come with their scores. */
  readonly scores?: boolean;
}

/** Describes the table after `iteration` updates. */
export interface Measurement {
  iteration: number;
  stage: string;
  direction: Decoding;
  /** The log-likelihood per sentence pair. For `both`, the sum of the two directions'. */
  objective: number;
  /** The number of pairs that the objective covers, where that is a sample. */
  sample?: number;
  /** Spent in training so far. */
  seconds: number;
  /** One for each of the golds. */
  scores: Scores[];
  /** What each of those scores was worked out from. */
  lineCounts?: LineCounts[];
  /** In the first row of the update that learns from gold. */
  learned?: Learned;
}

/** A run between two steps: all that it takes to go on. */
export interface TrainingState {
  parameters: Parameters;
  shapes: Shapes;
  stage: number;
  /** Updates made in this stage, and in all. */
  stageUpdates: number;
  updates: number;
  converged: boolean;
  done: boolean;
  seconds: number;
  /** Options that an earlier release's run had in effect, and that it keeps. */
  settled?: Partial<ModelOptions>;
}

export interface TrainingHooks {
  signal?: AbortSignal;
  /** Hears how many updates are made, with a fraction for the current one, and how many are planned. */
  onProgress?: (updates: number, planned: number) => void;
  onPhase?: PhaseListener;
  onWarning?: (message: string) => void;
  /** Gets the model after the last links, if it is to be saved. */
  onModel?: (model: TrainedModel) => Promise<void> | void;
}

/** The one EM loop. Call `step` until `done`, then read `links`. */
export class Training {
  private readonly changes: ChangeGate;

  private constructor(
    private readonly indexed: IndexedCorpus,
    private readonly spec: TrainingSpec,
    private readonly hooks: TrainingHooks,
    private readonly model: ModelOnCorpus,
    readonly state: TrainingState,
  ) {
    this.changes = new ChangeGate(hooks.signal);
  }

  /** Starts a run, or goes on from a `state` that it then owns. */
  static async start(
    definition: Model,
    indexed: IndexedCorpus,
    spec: TrainingSpec,
    hooks: TrainingHooks = {},
    resumed?: TrainingState,
  ): Promise<Training> {
    const started = secondsNow();
    hooks.onPhase?.({ name: 'indexing', pairs: 0 });
    const options = { ...spec.options, ...resumed?.settled } as ModelOptions;
    const model = await ModelOnCorpus.open(definition, indexed, { ...spec, options }, hooks.signal);
    const fallback = hooks.onWarning && definition.fallback?.(options);
    const longPairs = fallback && (await longPairsOfCorpus(indexed, fallback.longest));
    if (longPairs) hooks.onWarning?.(fallback.warning(longPairs));
    if (spec.base) warnOfOtherIcu(spec.base, spec, hooks.onWarning);
    if (resumed) model.resume(resumed.shapes);
    const state = resumed ?? initialState(await model.begin());
    state.shapes = model.shapes;
    state.seconds += secondsNow() - started;
    return new Training(indexed, spec, hooks, model, state);
  }

  get done(): boolean {
    return this.state.done;
  }

  /** The most updates that the run can make. */
  get plannedUpdates(): number {
    return this.model.stages.reduce((sum, stage) => sum + stage.iterations, 0);
  }

  /**
   * Measures the table and updates it, or finishes. The measurements also go to `history`, along
   * with the change of state. After a failure, the state is not to be used.
   */
  async step(history?: Measurement[][]): Promise<Measurement[]> {
    const { state, changes } = this;
    const [iteration, started] = [state.updates, secondsNow()];
    try {
      const rows = await this.measureAndUpdate();
      await changes.begin();
      state.done = state.updates === iteration;
      state.seconds += secondsNow() - started;
      const measurements = rows.map((row): Measurement => ({
        iteration,
        stage: this.stage.name,
        ...(this.stage.sample && { sample: this.stage.sample.corpus.pairs }),
        seconds: state.seconds,
        ...row,
      }));
      const learned = state.done ? undefined : this.stage.learned?.(state.parameters);
      if (learned) measurements[0].learned = learned;
      history?.push(measurements);
      changes.end();
      return measurements;
    } catch (error) {
      changes.fail();
      throw error;
    }
  }

  /** Keeps the state as the last whole step leaves it, for good. Resolves to false if a step failed. */
  halt(): Promise<boolean> {
    return this.changes.halt();
  }

  /** The links of the current table, partition by partition. The model is handed over after them. */
  async *links(withScores = false): AsyncGenerator<Decoded, void> {
    const { stage, state, spec } = this;
    const all = [...this.indexed.corpus.partitions.keys()];
    const { lines, partitions } = this.indexed.corpus;
    let done = 0;
    const onProgress = (): void => this.reportLinks((++done * lines) / partitions.length);
    this.reportLinks(0);
    yield* this.model.decode(stage, state.parameters, all, spec.options.direction, {
      withScores,
      onProgress,
    });
    await this.handOverModel();
  }

  /** Tells the hooks that so many lines have their links. */
  reportLinks(lines: number): void {
    const { corpus } = this.indexed;
    this.report('aligning', (lines * corpus.pairs) / corpus.lines, this.model.stages.length, 0);
  }

  async snapshot(): Promise<TrainedModel> {
    return { ...(await this.model.snapshot(this.state.parameters)), ...splittingOf(this.spec) };
  }

  /** Gives the model to `onModel`, if it is to be saved. */
  async handOverModel(model?: TrainedModel): Promise<void> {
    if (this.spec.save) await this.hooks.onModel?.(model ?? (await this.snapshot()));
  }

  /** An update's work goes by its pairs, and so does the decoding that follows the last stage. */
  private report(name: string, pairs: number, stage: number, stageUpdates: number): void {
    const { model, hooks } = this;
    let [done, all] = [pairs, this.indexed.corpus.pairs];
    model.stages.forEach((each, k) => {
      const size = model.corpusOf(each).pairs;
      all += size * each.iterations;
      if (k <= stage) done += size * (k < stage ? each.iterations : stageUpdates);
    });
    hooks.onPhase?.({ name, pairs, share: done / all });
  }

  private get stage(): Stage {
    return this.model.stages[this.state.stage];
  }

  private get stageIsOver(): boolean {
    return this.state.converged || this.state.stageUpdates >= this.stage.iterations;
  }

  private async measureAndUpdate(): Promise<
    Pick<Measurement, 'direction' | 'objective' | 'scores' | 'lineCounts'>[]
  > {
    const { state, spec } = this;
    while (this.stageIsOver && state.stage + 1 < this.model.stages.length) {
      await this.changes.begin();
      Object.assign(state, { stage: state.stage + 1, stageUpdates: 0, converged: false });
      state.parameters = await this.stage.begin(state.parameters);
      this.changes.end();
    }
    const isLast = this.stageIsOver;
    if (isLast && !spec.measureLast) return [];

    const directions = this.measuredDirections();
    const scorers = await Promise.all(directions.map((direction) => this.scoreGolds(direction)));
    const { forward = 0, reverse = 0 } = await (isLast
      ? this.model.measure(this.stage, state.parameters)
      : this.update());
    const pairs = this.model.corpusOf(this.stage).pairs || 1;
    const objectives = { forward: forward / pairs, reverse: reverse / pairs };
    return directions.map((direction, k) => ({
      direction,
      objective:
        direction === 'both' ? objectives.forward + objectives.reverse : objectives[direction],
      scores: scorers[k].map((scorer) => scorer.scores()),
      ...(spec.countsLines &&
        direction === spec.options.direction && {
          lineCounts: scorers[k].map(({ counts }) => counts),
        }),
    }));
  }

  private async update(): Promise<Objectives> {
    const { state, hooks, stage, plannedUpdates } = this;
    const name = `iteration ${state.updates + 1} of ${plannedUpdates}${stage.sample ? ', on a sample' : ''}`;
    const report = (share: number): void =>
      this.report(name, share * this.model.corpusOf(stage).pairs, state.stage, state.stageUpdates);
    report(0);
    const { logLikelihoods, largestChange } = await this.model.iterate(
      stage,
      state.parameters,
      (share) => {
        hooks.onProgress?.(state.updates + share, plannedUpdates);
        report(share);
      },
      () => this.changes.begin(),
    );
    await this.model.prune(state.parameters);
    state.shapes = this.model.shapes;
    if (this.model.grows) collectAfterUpdate();
    state.stageUpdates++;
    state.updates++;
    const { tolerance } = this.spec.options;
    state.converged = tolerance !== undefined && largestChange <= tolerance;
    return logLikelihoods;
  }

  /** `both` has no objective of its own, so it gets a row only when there are scores to give. */
  private measuredDirections(): Decoding[] {
    const { options, golds } = this.spec;
    if (options.direction !== 'both') return [options.direction];
    return golds.length > 0 ? ['forward', 'reverse', 'both'] : ['forward', 'reverse'];
  }

  /** Decodes only the gold's lines. */
  private async scoreGolds(decoding: Decoding): Promise<Scorer[]> {
    const [{ golds, mergings = [] }, { partitions }] = [this.spec, this.indexed.corpus];
    const runs = goldRuns(golds, partitions);
    const [numbers, scorers] = [[...runs.keys()], [] as Scorer[]];
    for (const merging of decoding === 'both' ? [undefined, ...mergings] : [undefined]) {
      const { model, stage, state } = this;
      const decoded = model.decode(stage, state.parameters, numbers, decoding, { merging, runs });
      scorers.push(
        ...(await scorersOf(
          golds,
          numbers.map((k) => partitions[k]),
          decoded,
        )),
      );
    }
    return scorers;
  }
}

function secondsNow(): number {
  return performance.now() / 1000;
}

function initialState(parameters: Parameters): TrainingState {
  return {
    parameters,
    shapes: {},
    stage: 0,
    stageUpdates: 0,
    updates: 0,
    converged: false,
    done: false,
    seconds: 0,
  };
}
