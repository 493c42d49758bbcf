// Takes a run of EM through its schedule, and measures it on the way.
import { collectAfterStep, collectIfLarge } from '../runtime/arrays/shared-memory.js';
import { LexalignError, mention } from '../errors.js';
import { nextTurn } from '../runtime/files/platform.js';
import { ENCODING } from '../runtime/files/progress.js';
import type { Scorer } from '../text/links/score.js';
import { ChangeGate } from './change-gate.js';
import { Context } from './context.js';
import { longPairsOfCorpus } from './fallback.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { iterate } from './iterate.js';
import type { Model, ModelOptions } from './model.js';
import { inherit } from './priors.js';
import { snapshotOf } from './snapshot.js';
import type { Decoding, Objectives, Stage, StagePlan } from './stage.js';
import { learnedIn } from './stage.js';
import type { TrainedModel } from './trained-model.js';
import { splittingOf, warnOfOtherIcu } from './trained-model.js';
import type { Measurement, TrainingHooks, TrainingSpec, TrainingState } from './run.js';
import { initialState, openContext } from './set-up.js';

/** Scores the tables as they are against each gold, decoded in one way. */
export type Judge = (decoding: Decoding) => Promise<Scorer[]>;

type Row = Pick<Measurement, 'direction' | 'objective' | 'scores' | 'lineCounts'>;

/** Call `step` until `done`. */
export class Training {
  private readonly changes: ChangeGate;
  private readonly judge: Judge;

  private constructor(
    /** With the pairs that are too long to train on. */
    readonly indexed: IndexedCorpus,
    /** Its options are settled. */
    readonly spec: TrainingSpec,
    readonly hooks: TrainingHooks,
    readonly context: Context,
    /** For each stage of the schedule: its equations, and the text that its E-step sees. */
    private readonly stages: readonly (Stage & { text: IndexedCorpus })[],
    readonly state: TrainingState,
    judgeOf: (training: Training) => Judge,
  ) {
    this.changes = new ChangeGate(hooks.signal);
    this.judge = judgeOf(this);
  }

  /** Starts a run, or goes on from a `resumed` state, which it then owns. */
  static async start(
    { model, judgeOf }: { model: Model; judgeOf: (training: Training) => Judge },
    indexed: IndexedCorpus,
    given: TrainingSpec,
    hooks: TrainingHooks = {},
    resumed?: TrainingState,
  ): Promise<Training> {
    const started = secondsNow();
    hooks.onPhase?.({ name: 'indexing', pairs: 0 });
    const { short } = await indexed.within(given.options.maxLength);
    if (short.corpus.pairs === 0) {
      throw new LexalignError(
        `every pair is longer than ${mention('maxLength', given.options.maxLength)}`,
      );
    }
    const covering = resumed
      ? resumed.covering
      : model.covering?.(given.options, short.corpus.pairs, given);
    const taught = [given.learnFrom ?? [], given.knownLinks ?? []].flat();
    const teaching = covering ? await short.covering(covering, taught) : short;
    const state = resumed ?? (await initialState(model, teaching, given));
    if (teaching.cover) state.covering = covering;
    const spec = { ...given, options: { ...given.options, ...state.settled } as ModelOptions };
    const context = await openContext(model, teaching, spec, state.schedule[0], hooks.signal);
    const stages = [];
    for (const plan of state.schedule) {
      const text = await context.text(plan.sample);
      stages.push({ ...model.stage(plan, spec.options, context), text });
    }

    const fallback = hooks.onWarning && model.fallback?.(spec.options);
    const longPairs = fallback && (await longPairsOfCorpus(indexed, fallback.longest));
    if (longPairs) hooks.onWarning?.(fallback.warning(longPairs));
    if (spec.base) warnOfOtherIcu(spec.base, spec, hooks.onWarning);

    const { threads, tables, base } = context;
    if (resumed) for (const table of tables) table.resume(state.shapes[table.name]);
    else state.parameters = await stages[0].begin(base ? await inherit(threads, base, tables) : {});
    state.shapes = shapesOf(context);
    collectAfterStep();
    state.seconds += secondsNow() - started;
    return new Training(indexed, spec, hooks, context, stages, state, judgeOf);
  }

  get done(): boolean {
    return this.state.done;
  }

  /** The stage that it is in. */
  get plan(): StagePlan {
    return this.state.schedule[this.state.stage];
  }

  /** The most updates that the run can make. */
  get plannedUpdates(): number {
    return this.state.schedule.reduce((sum, stage) => sum + stage.iterations, 0);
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
        stage: this.plan.name,
        ...(this.plan.sample !== undefined && { sample: this.stage.text.corpus.pairs }),
        seconds: state.seconds,
        ...row,
      }));
      if (this.plan.usesGold && !state.done) measurements[0].learned = learnedIn(state.parameters);
      history?.push(measurements);
      changes.end();
      if (state.done) await freeCounts();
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

  /** Tells the hooks how many `lines` have their final links. */
  reportLinks(lines: number): void {
    const { corpus } = this.indexed;
    const pairs = (lines * corpus.pairs) / corpus.lines;
    if (!this.spec.encoder) this.report('aligning', pairs, this.stages.length, 0);
    else this.hooks.onPhase?.({ name: ENCODING, pairs, share: lines / corpus.lines });
  }

  async snapshot(): Promise<TrainedModel> {
    const { context, state, spec } = this;
    const learned = await snapshotOf(context, state.parameters);
    return { options: spec.options, ...learned, ...splittingOf(spec) };
  }

  /** An update's work goes by its pairs, and so does the decoding that follows the last stage. */
  private report(name: string, pairs: number, stage: number, stageUpdates: number): void {
    let done = pairs;
    let all = this.indexed.corpus.pairs;
    this.state.schedule.forEach(({ iterations }, k) => {
      const size = this.stages[k].text.corpus.pairs;
      all += size * iterations;
      if (k <= stage) done += size * (k < stage ? iterations : stageUpdates);
    });
    this.hooks.onPhase?.({ name, pairs, share: done / all });
  }

  private get stage(): Training['stages'][number] {
    return this.stages[this.state.stage];
  }

  private get stageIsOver(): boolean {
    return this.state.converged || this.state.stageUpdates >= this.plan.iterations;
  }

  private async measureAndUpdate(): Promise<Row[]> {
    const { state, spec } = this;
    while (this.stageIsOver && state.stage + 1 < this.stages.length) {
      await this.changes.begin();
      Object.assign(state, { stage: state.stage + 1, stageUpdates: 0, converged: false });
      state.parameters = await this.stage.begin(state.parameters);
      this.changes.end();
    }
    const isLast = this.stageIsOver;
    if (isLast && !spec.measureLast) return [];

    const directions = this.measuredDirections();
    const scorers = await Promise.all(directions.map(this.judge));
    if (!isLast) this.hooks.beforeUpdate?.(scorers[scorers.length - 1].map((own) => own.scores()));
    const parts = await (isLast ? this.measure() : this.update());
    const { forward = 0, reverse = 0 } = Object.assign({}, ...parts) as Objectives;
    const pairs = this.stage.text.corpus.pairs || 1;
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

  /** The E-step alone. */
  private measure(): Promise<Objectives[]> {
    const { stage, context } = this;
    return Promise.all(
      stage
        .parts(this.state.parameters)
        .map(async (part) => part.logLikelihoods((await context.sum(part.eStep, stage.text)).sums)),
    );
  }

  private async update(): Promise<Objectives[]> {
    const { state, hooks, spec, context, plannedUpdates } = this;
    const { text } = this.stage;
    const parts = this.stage.parts(state.parameters);
    const where = this.plan.sample === undefined && !text.cover ? '' : ', on a sample';
    const name = `iteration ${state.updates + 1} of ${plannedUpdates}${where}`;
    let done = 0;
    const onPartition = (): void => {
      const fraction = ++done / (parts.length * text.corpus.partitions.length);
      hooks.onProgress?.(state.updates + fraction, plannedUpdates);
      this.report(name, fraction * text.corpus.pairs, state.stage, state.stageUpdates);
    };
    const beforeChange = (): Promise<void> => this.changes.begin();
    const { options } = spec;
    const { tolerance } = options;
    const iteration = { context, text, priors: spec, options, onPartition, beforeChange };

    this.report(name, 0, state.stage, state.stageUpdates);
    const results = await Promise.all(
      parts.map((part) => iterate(part, state.parameters, iteration)),
    );
    const shapes = shapesOf(context);
    if (context.tables.some(({ name, shape }) => shape !== state.shapes[name])) collectAfterStep();
    state.shapes = shapes;
    state.stageUpdates++;
    state.updates++;
    state.converged =
      tolerance !== undefined && results.every(({ largestChange }) => largestChange <= tolerance);
    return results.map(({ logLikelihoods }) => logLikelihoods);
  }

  /** `both` has no objective of its own, so it gets a row only when there are scores to give. */
  private measuredDirections(): Decoding[] {
    const { options, golds } = this.spec;
    if (options.direction !== 'both') return [options.direction];
    return golds.length > 0 ? ['forward', 'reverse', 'both'] : ['forward', 'reverse'];
  }
}

/** Decoding needs none of them, and they are half of a dense table's memory. Until the next turn, they are kept as spares. */
async function freeCounts(): Promise<void> {
  await nextTurn();
  collectIfLarge();
}

function secondsNow(): number {
  return performance.now() / 1000;
}

function shapesOf({ tables }: Context): TrainingState['shapes'] {
  return Object.fromEntries(tables.map(({ name, shape }) => [name, shape]));
}
