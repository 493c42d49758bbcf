// How a study drives its trainings, which may be in this process or on a worker.
import { mapArrays } from '../../runtime/arrays/arrays.js';
import { sharedCopy } from '../../runtime/arrays/shared-memory.js';
import type { Scores } from '../../text/links/score.js';
import type { Parameters } from '../../training/stage.js';
import type { TrainedModel } from '../../training/trained-model.js';
import type { Measurement, TrainingSpec, TrainingState } from '../../training/run.js';
import type { Training } from '../../training/training.js';
import type { IndexedCorpus } from '../../training/indexed-corpus.js';
import type { Links } from '../../text/links/links.js';
import { finalLinks, startTraining } from '../../aligner/train.js';
import type { RunSlots } from './run-slots.js';

export type OnModel = (model: TrainedModel) => Promise<void> | void;
export type LoadState = () => Promise<Partial<TrainingState> | undefined>;

/** The best score of a sweep so far, on the first of its trainings' golds. */
export interface BestScore {
  metric: 'aer' | 'f';
  score: number;
}

/** A `Training` that runs in this process or on a worker. */
export interface StudyTraining {
  readonly done: boolean;
  readonly updates: number;
  /** Writes a checkpoint. A training that has this may be moved elsewhere between steps. */
  save?: () => Promise<void>;
  /** If set, the tables are copied before an update whenever they score this well, for `rewind`. */
  bestScore?: BestScore;
  /** `load` gives the state to go on from. If the training has run before, it gives only the fields to change. */
  start(spec: TrainingSpec, load?: LoadState): Promise<void>;
  step(history?: Measurement[][]): Promise<Measurement[]>;
  halt(): Promise<boolean>;
  /** Ends the training under `spec` with its tables after so many `updates`, if it still has them. */
  rewind(spec: TrainingSpec, updates: number): Promise<void>;
  /** The state may be in memory only until `use` ends. */
  withState<T>(use: (state: TrainingState) => Promise<T>): Promise<T>;
  finalLinks(onModel: OnModel): AsyncIterable<Links>;
}

export interface Trainings {
  readonly mostAtOnce: number;
  /**
   * Lends `work` a new training once there is room, or else one that was `kept`. If that training is
   * lost or moved, `work` is called again with a new one.
   */
  use<T>(work: (training: StudyTraining) => Promise<T>, kept?: StudyTraining): Promise<T>;
  /** Asks to keep this training in memory after `use` ends, in place of the one kept before. False if there is no room. */
  keep(training: StudyTraining): boolean;
}

/** Trainings whose loops run in this process, on the engine of `indexed`. */
export function ownTrainings(
  indexed: IndexedCorpus,
  slots: RunSlots,
  signal?: AbortSignal,
): Trainings {
  const weigh = ({ parameters }: TrainingState): void => slots.weigh(parameters);
  const hasRoom = (): boolean => slots.hasRoomForSpare();
  return {
    mostAtOnce: slots.mostRuns,
    use: (work, kept) =>
      slots.use(() => work(kept ?? new OwnTraining(indexed, weigh, signal, hasRoom))),
    keep: hasRoom,
  };
}

export class OwnTraining implements StudyTraining {
  bestScore?: BestScore;
  private training: Training | undefined;
  private copy: { score: number; state: TrainingState } | undefined;
  private onModel: OnModel | undefined;

  constructor(
    private readonly indexed: IndexedCorpus,
    /** Sees the state before each step. */
    private readonly weigh: (state: TrainingState) => void,
    private readonly signal?: AbortSignal,
    private readonly hasRoomForCopy = (): boolean => true,
  ) {}

  get done(): boolean {
    return this.training?.done ?? false;
  }

  get updates(): number {
    return this.started.state.updates;
  }

  get started(): Training {
    if (!this.training) throw new Error('the training has not started');
    return this.training;
  }

  async start(spec: TrainingSpec, load?: LoadState): Promise<void> {
    const given = await load?.();
    const state = given && ({ ...this.training?.state, ...given } as TrainingState);
    const onModel: OnModel = (model) => this.onModel?.(model);
    this.training = await startTraining(
      this.indexed,
      spec,
      { signal: this.signal, onModel, beforeUpdate: (scores) => this.copyIfBest(scores) },
      state,
    );
  }

  step(history?: Measurement[][]): Promise<Measurement[]> {
    this.weigh(this.started.state);
    return this.started.step(history);
  }

  halt(): Promise<boolean> {
    return this.started.halt();
  }

  async rewind(spec: TrainingSpec, updates: number): Promise<void> {
    const state = [this.started.state, this.copy?.state].find((own) => own?.updates === updates);
    this.training = this.copy = undefined;
    if (state) await this.start(spec, () => Promise.resolve({ ...state, done: true }));
  }

  withState<T>(use: (state: TrainingState) => Promise<T>): Promise<T> {
    return use(this.started.state);
  }

  finalLinks(onModel: OnModel): AsyncIterable<Links> {
    this.onModel = onModel;
    return finalLinks(this.started);
  }

  /** `scores` has each gold's score for each way to decode. A tie goes to the earlier iteration. */
  private copyIfBest(scores: readonly Scores[]): void {
    if (!this.bestScore) return;
    const { metric, score: toMatch } = this.bestScore;
    const { state, spec } = this.started;
    const best = metric === 'aer' ? Math.min : Math.max;
    const score = best(...scores.flatMap((own, k) => (k % spec.golds.length ? [] : own[metric])));
    const isWarmUp = state.stage + 1 < state.schedule.length;
    if (isWarmUp || best(score, toMatch) !== score || score === this.copy?.score) return;
    if (!this.hasRoomForCopy()) return;
    const parameters = mapArrays(state.parameters, sharedCopy) as Parameters;
    this.copy = { score, state: { ...state, parameters } };
  }
}
