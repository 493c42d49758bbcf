// A study is many runs on one corpus. It works through a `StudyContext`, so the same code runs on one machine and on a cluster.
import type { BlockStore } from '../../runtime/arrays/block-store.js';
import type { Fence } from '../../runtime/records/record-file.js';
import type { Suspension } from '../../checkpoints/suspension.js';
import type { Corpus } from '../../text/corpus/corpus.js';
import type { IndexedCorpus } from '../../training/indexed-corpus.js';
import type { TrainedModel } from '../../training/trained-model.js';
import type { Links } from '../../text/links/links.js';
import type { RunSlots } from './run-slots.js';
import type { Trainings } from './trainings.js';

export interface StudyListener {
  note(message: string): void;
  warn(message: string): void;
  /** Hears how many updates all the runs have made, and the most that they may make. */
  advance(updates: number, planned: number): void;
}

export interface StudyContext {
  readonly indexed: IndexedCorpus;
  readonly slots: RunSlots;
  readonly trainings: Trainings;
  readonly listener: StudyListener;
  readonly signal?: AbortSignal;
  /** Where a study may keep what it needs to go on after an interruption. */
  readonly storage?: Storage;
  /** On a cluster, hands the dashboard the functions that report the leading runs. */
  readonly showStanding?: (standing: LiveStanding) => void;
  /** Makes one step of a run, when its turn comes. */
  inTurn<T>(step: () => Promise<T>): Promise<T>;
}

export interface LiveStanding {
  curves(): CurvePoint[];
  /** The best run's AER on dev. */
  bestAer(): number | undefined;
  /** The best run's F on dev, if the sweep chooses by F. */
  bestF(): number | undefined;
}

export interface CurvePoint {
  run: string;
  iteration: number;
  objective: number;
  aer?: number;
}

export interface Storage {
  readonly folder: string;
  readonly checkpointSeconds: number;
  readonly suspension?: Suspension;
  readonly fence?: Fence;
  /** The folders of other studies of the same corpus. Their finished runs are reused. */
  readonly others?: readonly string[];
}

export interface Outcome<Result> {
  readonly result: Result;
  /** The corpus's links, if the study chose a model. */
  readonly links?: AsyncIterable<Links>;
  readonly model?: TrainedModel;
}

/** A plan and a result are JSON with typed arrays, so that they can be stored and sent as records. */
export interface Study<Plan, Result> {
  readonly name: string;
  conduct(context: StudyContext, plan: Plan): Promise<Outcome<Result>>;
}

/** Conducts a study somewhere: on this machine, or on a cluster. */
export type StudyHost = <Plan, Result>(
  study: Study<Plan, Result>,
  plan: Plan,
  corpus: Corpus,
  store: BlockStore,
) => Promise<Outcome<Result>>;

/** Leaves a study with a cluster, and resolves to its id. */
export type Submit = <Plan>(
  study: Study<Plan, unknown>,
  plan: Plan,
  corpus: Corpus,
) => Promise<string>;
