// What a run of EM is asked for, what it holds between steps, and what it reports.
import type { PhaseListener } from '../runtime/files/progress.js';
import type { Gold } from '../text/links/gold-lines.js';
import type { LineCounts, Scores } from '../text/links/score.js';
import type { TableShape } from '../table/shape.js';
import type { Covering } from './covering-sample.js';
import type { ModelOptions } from './model.js';
import type { Priors } from './priors.js';
import type { Decoding, Learned, Merging, Parameters, StagePlan } from './stage.js';
import type { Splitting, TrainedModel } from './trained-model.js';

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
  /** Each table's pairs, by the table's name. */
  shapes: Record<string, TableShape>;
  /** Fixed when the run starts, so that a later release goes on with the same stages. */
  schedule: readonly StagePlan[];
  /** Likewise fixed: the options that followed the corpus, or an earlier release's defaults. */
  settled: Partial<ModelOptions>;
  /** Also fixed: how the lines that it learns from were drawn, if they are a sample. */
  covering?: Covering;
  /** A place in the schedule. */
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
  onPhase?: PhaseListener;
  onWarning?: (message: string) => void;
  /** Hears the scores of the run's own direction while the state is still the one that got them. */
  beforeUpdate?: (scores: Scores[]) => void;
  /** Gets the model after the last links, if it is to be saved. */
  onModel?: (model: TrainedModel) => Promise<void> | void;
}
