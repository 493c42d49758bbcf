import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Corpus } from '../corpus/corpus.js';
import type { Measurement, TrainingSpec, TrainingState } from '../em/training.js';
import { fileError, LexalignError } from '../errors.js';
import type { ModelOptions } from '../em/model.js';
import { flagOf } from '../options/option.js';
import { resolveOptions } from '../models/registry.js';
import { DamageError } from './byte-reader.js';
import { withEarlierCuts } from './earlier-cuts.js';
import { addKeys } from './format-1.js';
import { refuseNewer } from './format.js';
import { readRecord, writeWhole, type Fence } from './record-file.js';
import { encodeRecord } from './record.js';
import { RELEASE } from './release.js';

const FORMAT = 3;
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
}

export interface CheckpointSettings {
  /** Names the corpus and what is trained. A checkpoint of any other is refused. */
  identity: string;
  /** Where the corpus is read anew at each start: what it takes to name it as earlier formats did. */
  earlier?: { identityOf: (corpus: Corpus) => string; partitionCells?: number };
  /** Compared one by one, since a later release may have more options than the checkpoint. */
  options?: ModelOptions;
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
  async load(corpus: Corpus, spec: TrainingSpec): Promise<Checkpoint | undefined> {
    for (const step of await stepsIn(this.folder)) {
      try {
        const checkpoint = await this.read(pathOf(this.folder, step), corpus, spec);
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
    const { identity, options, fence } = this.settings;
    const step = history.length;
    if (step === this.lastGoodStep) return;
    try {
      const stored: Stored = {
        format: FORMAT,
        release: RELEASE,
        identity,
        options,
        state,
        history,
      };
      await writeWhole(pathOf(this.folder, step), encodeRecord(stored), fence);
    } finally {
      this.lastSavedMs = performance.now();
    }
    await removeCheckpoints(this.folder, [step, this.lastGoodStep]);
    this.lastGoodStep = step;
  }

  clear(): Promise<void> {
    return removeCheckpoints(this.folder);
  }

  private async read(path: string, corpus: Corpus, spec: TrainingSpec): Promise<Checkpoint> {
    const stored = (await readRecord(path, { shared: true })) as Stored;
    refuseNewer(path, stored.format, FORMAT);
    const { identity, earlier } = this.settings;
    const accept = (own: Corpus, name: string): Promise<Checkpoint> => {
      this.check(path, stored, name);
      return migrate(stored, own, spec);
    };
    if (stored.format > 2 || stored.identity === identity || !earlier)
      return accept(corpus, identity);
    return withEarlierCuts(corpus, earlier.partitionCells, (own) =>
      accept(own, earlier.identityOf(own)),
    );
  }

  private check(path: string, stored: Stored, identity: string): void {
    const difference = differenceOf(stored, { ...this.settings, identity });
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

async function migrate(
  { format, state: stored, history }: Stored,
  corpus: Corpus,
  spec: TrainingSpec,
): Promise<Checkpoint> {
  const state = format === 1 ? await addKeys(stored, corpus, spec) : stored;
  // Up to format 2, every iteration saw every pair.
  const couldSample = format <= 2 && 'sample' in spec.options;
  return { state: couldSample ? { ...state, settled: { sample: 'all' } } : state, history };
}

export async function removeCheckpoints(
  folder: string,
  except: (number | undefined)[] = [],
): Promise<void> {
  for (const step of await stepsIn(folder)) {
    if (!except.includes(step)) await rm(pathOf(folder, step), { force: true });
  }
}

function differenceOf(
  stored: Stored,
  { identity, options }: CheckpointSettings,
): string | undefined {
  if (stored.identity !== identity) return 'another corpus or other options';
  if (!stored.options || !options) return undefined;
  const then = resolveOptions(stored.options);
  const name = Object.keys(then).find((key) => then[key] !== options[key]);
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
