import { readdir, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Corpus } from '../text/corpus/corpus.js';
import type { IndexedCorpus } from '../training/indexed-corpus.js';
import type { ModelOptions } from '../training/model.js';
import type { Measurement, TrainingSpec, TrainingState } from '../training/run.js';
import type { Training } from '../training/training.js';
import { errorMessage, fileError, flagOf, LexalignError } from '../errors.js';
import { CHECKPOINT_FORMAT, upgradeState, withEarlierCuts } from '../migrations/checkpoint.js';
import { earlierOptions } from '../migrations/options.js';
import { resolveOptions } from '../models/registry.js';
import { DamageError } from '../runtime/records/byte-reader.js';
import { refuseNewer } from '../runtime/records/format.js';
import { readRecord, writeWhole, type Fence } from '../runtime/records/record-file.js';
import { encodeRecord } from '../runtime/records/record.js';
import { RELEASE } from '../runtime/records/release.js';
import type { Suspension } from './suspension.js';

const FILE_NAME = /^checkpoint-(\d+)$/;

export interface Checkpoint {
  state: TrainingState;
  /** What each step so far measured. */
  history: Measurement[][];
}

interface Stored extends Checkpoint {
  format: number;
  release: string;
  identity: string;
  options?: ModelOptions;
  golds?: string;
  hasRareWords?: boolean;
}

export interface CheckpointSettings {
  /** Names the corpus and what is trained. A checkpoint of any other is refused. */
  identity: string;
  /** Where the corpus is read anew at each start: the names that earlier releases gave the run. */
  earlier?: {
    identities: string[];
    identitiesOf: (corpus: Corpus) => string[];
    partitionCells?: number;
  };
  /** Compared one by one, since a later release may have more options than the checkpoint. */
  options?: ModelOptions;
  /** Names the gold links, where they may differ from one start to the next. */
  golds?: string;
  /** Whether the corpus's vocabulary lacks some of its words. */
  hasRareWords?: boolean;
  everySeconds: number;
  suspension?: Suspension;
  onWarning?: (message: string) => void;
  onResume?: (updates: number) => void;
  onSuspend?: (updates: number) => void;
  fence?: Fence;
}

/** The last two checkpoints of one run, in a folder. */
export class Checkpoints {
  private lastSavedMs = performance.now();
  private lastGoodStep: number | undefined;
  private saving = Promise.resolve();

  constructor(
    private readonly folder: string,
    private readonly settings: CheckpointSettings,
  ) {}

  /** The newest checkpoint that is whole, with its tables in shared memory. */
  async load(indexed: IndexedCorpus, spec: TrainingSpec): Promise<Checkpoint | undefined> {
    for (const step of await stepsIn(this.folder)) {
      try {
        const checkpoint = await this.read(pathOf(this.folder, step), indexed, spec);
        this.lastGoodStep = step;
        this.settings.onResume?.(checkpoint.state.updates);
        return checkpoint;
      } catch (error) {
        if (!(error instanceof DamageError)) throw error;
        this.settings.onWarning?.(`${error.message}; going back to an earlier iteration`);
      }
    }
    return undefined;
  }

  /** Has a suspension save `training`, until the function returned is called. */
  follow(training: Training, history: Measurement[][]): () => void {
    const { suspension, onSuspend } = this.settings;
    const suspend = async (): Promise<void> => {
      if (!(await training.halt()) || history.length === 0) return;
      await this.save({ state: training.state, history });
      if (this.lastGoodStep === history.length) onSuspend?.(training.state.updates);
    };
    return suspension?.add(suspend) ?? (() => undefined);
  }

  get isDue(): boolean {
    return (performance.now() - this.lastSavedMs) / 1000 >= this.settings.everySeconds;
  }

  async saveIfDue(checkpoint: Checkpoint): Promise<void> {
    if (this.isDue) await this.save(checkpoint);
  }

  /** The tables must not change until it resolves. */
  save(checkpoint: Checkpoint): Promise<void> {
    return this.inTurn(() => this.write(checkpoint), 'the run goes on without this checkpoint');
  }

  clear(): Promise<void> {
    return this.inTurn(() => removeCheckpoints(this.folder), 'its checkpoints are not removed');
  }

  /** A run of hours is worth more than its checkpoints, so a failure is only a warning. */
  private inTurn(work: () => Promise<void>, consequence: string): Promise<void> {
    return (this.saving = this.saving.then(work).catch((error: unknown) => {
      this.settings.onWarning?.(`${errorMessage(error)}; ${consequence}`);
    }));
  }

  private async write({ state, history }: Checkpoint): Promise<void> {
    const { identity, options, golds, hasRareWords, fence } = this.settings;
    const step = history.length;
    if (step === this.lastGoodStep) return;
    const names = { format: CHECKPOINT_FORMAT, release: RELEASE, identity, options, golds };
    try {
      const stored: Stored = { ...names, hasRareWords, state, history };
      await writeWhole(pathOf(this.folder, step), encodeRecord(stored), fence);
    } finally {
      this.lastSavedMs = performance.now();
    }
    await removeCheckpoints(this.folder, [step, this.lastGoodStep]);
    this.lastGoodStep = step;
  }

  private async read(
    path: string,
    indexed: IndexedCorpus,
    spec: TrainingSpec,
  ): Promise<Checkpoint> {
    const stored = (await readRecord(path, { shared: true })) as Stored;
    refuseNewer(path, stored.format, CHECKPOINT_FORMAT);
    const { identity, earlier, golds, onWarning } = this.settings;
    const { corpus } = indexed;
    const accept = async (cut: Corpus, identities: string[]): Promise<Checkpoint> => {
      this.check(path, stored, identities);
      const hasOtherGold = (stored.golds ?? golds) !== golds;
      if (hasOtherGold && spec.golds.length > 0)
        onWarning?.(`${path} was written without this --gold, so its iterations have no scores`);
      const state = await upgradeState(stored.format, stored.state, { indexed, cut }, spec);
      return remeasured({ state, history: stored.history }, spec, hasOtherGold);
    };
    if (!earlier) return accept(corpus, [identity]);
    if (stored.format > 2 || earlier.identities.includes(stored.identity))
      return accept(corpus, earlier.identities);
    return withEarlierCuts(corpus, earlier.partitionCells, (own) =>
      accept(own, earlier.identitiesOf(own)),
    );
  }

  private check(path: string, stored: Stored, identities: string[]): void {
    const difference = identities.includes(stored.identity)
      ? differenceOf(stored.options, this.settings.options)
      : 'another corpus or other options';
    if (difference) {
      throw new LexalignError(
        `${path} belongs to a run with ${difference}\n` +
          'Repeat that command to finish it, or give --checkpoint another folder.',
      );
    }
    if (stored.release !== RELEASE) {
      this.settings.onWarning?.(
        `${path} was written by lexalign ${stored.release}, and this is ${RELEASE}; ` +
          'the run goes on, but its last digits may differ from those of an unbroken run',
      );
    }
  }
}

/**
 * A run may go on with other flags for what it measures, since those change no table. Scores against
 * other gold links are dropped. The last step, which only measures, is made anew if need be.
 */
function remeasured(
  { state, history }: Checkpoint,
  { measureLast }: TrainingSpec,
  hasOtherGold: boolean,
): Checkpoint {
  const kept = hasOtherGold ? history.map(withoutScores) : history;
  const isLastRight = !hasOtherGold && measureLast === Boolean(history.at(-1)?.length);
  if (!state.done || isLastRight) return { state, history: kept };
  return { state: { ...state, done: false }, history: kept.slice(0, -1) };
}

/** The row of `both` is there only for its scores. */
function withoutScores(rows: Measurement[]): Measurement[] {
  return rows.flatMap((row) => (row.direction === 'both' ? [] : { ...row, scores: [] }));
}

/** Whether the folder has a run whose vocabulary has every word, as those of releases before 0.7.0 do. */
export async function hasAllWords(folder: string): Promise<boolean> {
  for (const step of await stepsIn(folder)) {
    // Loading it will say what is wrong with one that cannot be read.
    const stored = await readRecord(pathOf(folder, step)).catch(() => undefined);
    if (stored) return (stored as Stored).hasRareWords !== true;
  }
  return false;
}

export async function removeCheckpoints(
  folder: string,
  except: (number | undefined)[] = [],
): Promise<void> {
  for (const step of await stepsIn(folder)) {
    if (!except.includes(step)) await rm(pathOf(folder, step), { force: true });
  }
}

/** The steps that the newest checkpoint has made, and its size. Both are 0 if there is none. */
export async function lastCheckpoint(folder: string): Promise<{ steps: number; bytes: number }> {
  const steps = (await stepsIn(folder)).at(0);
  if (steps === undefined) return { steps: 0, bytes: 0 };
  return { steps, bytes: (await stat(pathOf(folder, steps))).size };
}

function differenceOf(stored?: ModelOptions, options?: ModelOptions): string | undefined {
  if (!stored || !options) return undefined;
  const [then, later] = [resolveOptions(stored), earlierOptions(stored.model)];
  const name = Object.keys(then).find(
    (key) => then[key] !== options[key] && (key in stored || !(key in later)),
  );
  return name && `another ${flagOf(name)}: ${String(then[name] ?? 'none')}`;
}

/** The newest first. */
async function stepsIn(folder: string): Promise<number[]> {
  const names = await readdir(folder).catch((error: unknown) => {
    throw fileError('read', folder, error);
  });
  const steps = names.flatMap((name) => FILE_NAME.exec(name)?.[1] ?? []).map(Number);
  return steps.sort((a, b) => b - a);
}

function pathOf(folder: string, step: number): string {
  return join(folder, `checkpoint-${step}`);
}
