import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Measurement, TrainingState } from '../em/training.js';
import { fileError, LexalignError } from '../errors.js';
import { DamageError } from './byte-reader.js';
import { readRecord, writeWhole, type Fence } from './record-file.js';
import { encodeRecord } from './record.js';
import { RELEASE } from './release.js';

const FILE_NAME = /^checkpoint-(\d+)$/;

export interface Checkpoint {
  state: TrainingState;
  /** What each step so far measured. */
  history: Measurement[][];
}

export interface CheckpointSettings {
  /** Names the corpus and the job. A checkpoint of any other is refused. */
  identity: string;
  everySeconds: number;
  onWarning?: (message: string) => void;
  onResume?: (updates: number) => void;
  fence?: Fence;
}

/** The last two checkpoints of one run, in a folder. */
export class Checkpoints {
  private lastSavedMs = performance.now();
  private lastGoodStep: number | undefined;

  constructor(
    private readonly folder: string,
    private readonly settings: CheckpointSettings,
  ) {}

  /** The newest checkpoint that is whole, with its tables in shared memory. */
  async load(): Promise<Checkpoint | undefined> {
    for (const step of await this.steps()) {
      try {
        const checkpoint = await this.read(this.pathOf(step));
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

  async saveIfDue(checkpoint: Checkpoint): Promise<void> {
    const seconds = (performance.now() - this.lastSavedMs) / 1000;
    if (seconds >= this.settings.everySeconds) await this.save(checkpoint);
  }

  /** The tables must not change until it resolves. */
  async save({ state, history }: Checkpoint): Promise<void> {
    const { identity, fence } = this.settings;
    const step = history.length;
    if (step === this.lastGoodStep) return;
    try {
      const record = encodeRecord({ release: RELEASE, identity, state, history });
      await writeWhole(this.pathOf(step), record, fence);
    } finally {
      this.lastSavedMs = performance.now();
    }
    await this.clear([step, this.lastGoodStep]);
    this.lastGoodStep = step;
  }

  async clear(except: (number | undefined)[] = []): Promise<void> {
    for (const step of await this.steps()) {
      if (!except.includes(step)) await rm(this.pathOf(step), { force: true });
    }
  }

  private async read(path: string): Promise<Checkpoint> {
    const record = await readRecord(path, { shared: true });
    const { release, identity, state, history } = record as Checkpoint & Record<string, string>;
    if (release !== RELEASE) {
      throw new LexalignError(
        `${path} was written by lexalign ${release}, and this is ${RELEASE}\n` +
          'Finish the run with that version, or start it again without its checkpoints.',
      );
    }
    if (identity !== this.settings.identity) {
      throw new LexalignError(
        `${path} belongs to a run with another corpus or other options\n` +
          'Repeat that command to finish it, or give --checkpoint another folder.',
      );
    }
    return { state, history };
  }

  /** The newest first. */
  private async steps(): Promise<number[]> {
    const names = await readdir(this.folder).catch((error: unknown) => {
      throw fileError('read', this.folder, error);
    });
    const steps = names.flatMap((name) => FILE_NAME.exec(name)?.[1] ?? []).map(Number);
    return steps.sort((a, b) => b - a);
  }

  private pathOf(step: number): string {
    return join(this.folder, `checkpoint-${step}`);
  }
}
