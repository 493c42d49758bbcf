// What a sweep keeps in order to go on. docs/stored-formats.md gives the layout.
import { link, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { DamageError } from '../../../runtime/records/byte-reader.js';
import { Checkpoints, removeCheckpoints } from '../../../checkpoints/checkpoints.js';
import { digestOf } from '../../../checkpoints/corpus-bytes.js';
import { makeFolder, removeDrafts } from '../../../runtime/records/folder.js';
import { readRecord, writeWhole } from '../../../runtime/records/record-file.js';
import { encodeRecord } from '../../../runtime/records/record.js';
import type { ModelOptions } from '../../../training/model.js';
import type { TrainedModel } from '../../../training/trained-model.js';
import type { Measurement } from '../../../training/run.js';
import { errorCode } from '../../../errors.js';
import type { Links } from '../../../text/links/links.js';
import { resolveStored, storedForm } from '../../../migrations/options.js';
import { linesIn, readLinksFile, writeLinksFile } from '../links-file.js';
import { settingsOf } from '../settings.js';
import type { Storage, StudyContext, StudyListener } from '../study.js';
import type { OnModel } from '../trainings.js';
import { claimFolder, holdsSameSweep, identityOf } from './manifest.js';
import type { SweepPlan } from './plan.js';

const RUN_NAME = /^run-[0-9a-f]{16}$/;
const BEST_NAME = /^best-[0-9a-f]{16}$/;
const SHARED_NAME = /^shared-[0-9a-f]{16}$/;
const RESULT_NAME = /^(links|model)-[0-9a-f]{16}$/;

type Decode = (onModel: OnModel) => AsyncIterable<Links>;

/** What a run has measured, whether or not its tables are still kept. */
export interface RunLog {
  history: Measurement[][];
  done: boolean;
}

/** Runs are filed by their settings, so a sweep with other lists reuses those that it shares. */
export class SweepFolder {
  /** A release with more options computes other keys, so a run's folder is found by the options in its log. */
  private readonly foldersByKey = new Map<string, string>();
  /** For each set of options apart from `iterations`: the folders that have a log, and each one's iterations. */
  private readonly logs = new Map<string, Map<string, number>>();
  /** The folders of other sweeps with the same corpus, gold and release, whose results can be reused. */
  private readonly others: string[] = [];

  private constructor(
    private readonly storage: Storage,
    private readonly listener: StudyListener,
  ) {}

  static async open(
    { storage, indexed, listener }: StudyContext,
    plan: SweepPlan,
  ): Promise<SweepFolder> {
    if (!storage) throw new Error('a sweep needs a folder');
    await makeFolder(storage.folder);
    const opened = new SweepFolder(storage, listener);
    const identity = identityOf(indexed.corpus, plan);
    await claimFolder(storage, identity, (change) => opened.keepOnlyLogs(change));
    await removeDrafts(storage.folder);
    for (const other of storage.others ?? [])
      if (await holdsSameSweep(other, identity)) opened.others.push(other);
    for (const parent of [storage.folder, ...opened.others]) {
      for (const folder of await pathsLike(RUN_NAME, parent)) {
        // `readLogs` tells of a damaged log, if its run is wanted.
        const options = await optionsInLog(folder).catch(() => undefined);
        if (options && parent === storage.folder) opened.foldersByKey.set(keyOf(options), folder);
        if (options) opened.noteLog(folder, options);
      }
    }
    return opened;
  }

  /** For the training that these runs share. */
  checkpoints(runs: readonly ModelOptions[]): Promise<Checkpoints> {
    return this.checkpointsIn(this.trainingFolder(runs), runs[0]);
  }

  async dropCheckpoints(runs: readonly ModelOptions[]): Promise<void> {
    const folder = this.trainingFolder(runs);
    if (runs.length > 1) await rm(folder, { recursive: true, force: true });
    else await removeCheckpoints(folder).catch(() => undefined);
  }

  /** For the training that gives the links. They last until those are stored. */
  checkpointsOfBest(options: ModelOptions): Promise<Checkpoints> {
    return this.checkpointsIn(join(this.storage.folder, `best-${keyOf(options)}`), options);
  }

  /** The logs of a run, and if asked for those of the same run with more iterations. */
  async readLogs(options: ModelOptions, withLonger: boolean): Promise<RunLog[]> {
    const known = [...(this.logs.get(keyOf({ ...options, iterations: 0 })) ?? [])].filter(
      ([, most]) => most === options.iterations || (withLonger && most > options.iterations),
    );
    const logs: RunLog[] = [];
    for (const folder of new Set([this.folderOf(options), ...known.map(([path]) => path)])) {
      try {
        logs.push((await readRecord(join(folder, 'log'))) as RunLog);
      } catch (error) {
        if (error instanceof DamageError) this.listener.warn(`${error.message}; redoing its run`);
        else if (errorCode((error as Error).cause) !== 'ENOENT') throw error;
      }
    }
    return logs;
  }

  /** Never replaces a log by a shorter one, which a shared training writes when it is repeated for other runs. */
  async writeLog(options: ModelOptions, log: RunLog): Promise<void> {
    const folder = this.folderOf(options);
    const kept = (await readRecord(join(folder, 'log')).catch(() => log)) as RunLog;
    if (kept.history.length > log.history.length) return;
    await makeFolder(folder);
    await writeWhole(join(folder, 'log'), encodeRecord({ options, ...log }), this.storage.fence);
    this.noteLog(folder, options);
  }

  /** Gives the winner's links, and its model if asked. Unless they are stored already, `make` writes them over the last winner's. */
  async keepBest(
    options: ModelOptions,
    lines: number,
    withModel: boolean | undefined,
    make: (write: (decode: Decode) => Promise<void>) => Promise<void>,
  ): Promise<{ links: AsyncIterable<Links>; model?: TrainedModel }> {
    const { folder, fence } = this.storage;
    const names = ['links', 'model'].map((kind) => `${kind}-${keyOf(options)}`);
    const [linksPath, modelPath] = names.map((name) => join(folder, name));
    for (const other of this.others) {
      for (const name of names)
        await link(join(other, name), join(folder, name)).catch(() => undefined);
    }
    let model = withModel
      ? ((await readRecord(modelPath, { shared: true }).catch(() => undefined)) as
          TrainedModel | undefined)
      : undefined;
    if ((withModel && !model) || (await linesIn(linksPath)) !== lines) {
      await this.removeAll(RESULT_NAME);
      const onModel = (own: TrainedModel): Promise<void> =>
        writeWhole(modelPath, encodeRecord((model = own)), fence);
      await make((decode) => writeLinksFile(linksPath, decode(onModel), fence));
    }
    for (const pattern of [BEST_NAME, SHARED_NAME]) await this.removeAll(pattern);
    return { links: readLinksFile(linksPath, lines), model };
  }

  private noteLog(folder: string, options: ModelOptions): void {
    const key = keyOf({ ...options, iterations: 0 });
    this.logs.set(
      key,
      (this.logs.get(key) ?? new Map<string, number>()).set(folder, options.iterations),
    );
  }

  private trainingFolder(runs: readonly ModelOptions[]): string {
    if (runs.length === 1) return this.folderOf(runs[0]);
    return join(this.storage.folder, `shared-${hashOf(runs.map(keyOf))}`);
  }

  private async checkpointsIn(folder: string, options: ModelOptions): Promise<Checkpoints> {
    const { checkpointSeconds: everySeconds, suspension, fence } = this.storage;
    await makeFolder(folder);
    await removeDrafts(folder);
    const onWarning = (message: string): void => this.listener.warn(message);
    const identity = keyOf(options);
    return new Checkpoints(folder, { identity, everySeconds, suspension, fence, onWarning });
  }

  /** Another release or partitioning may round differently, so its checkpoints and links are dropped. */
  private async keepOnlyLogs(change: string): Promise<void> {
    this.listener.warn(
      `${this.storage.folder} was written ${change}; its scores are kept, though their last ` +
        'digits may differ, and unfinished runs start again',
    );
    for (const names of [RESULT_NAME, BEST_NAME, SHARED_NAME]) await this.removeAll(names);
    for (const folder of await pathsLike(RUN_NAME, this.storage.folder)) {
      await removeCheckpoints(folder);
    }
  }

  private async removeAll(names: RegExp): Promise<void> {
    for (const path of await pathsLike(names, this.storage.folder))
      await rm(path, { recursive: true, force: true });
  }

  private folderOf(options: ModelOptions): string {
    const key = keyOf(options);
    return this.foldersByKey.get(key) ?? join(this.storage.folder, `run-${key}`);
  }
}

async function pathsLike(pattern: RegExp, folder: string): Promise<string[]> {
  // Another sweep's folder may be cleaned away at any time.
  const names = await readdir(folder).catch(() => []);
  return names
    .filter((name) => pattern.test(name))
    .sort()
    .map((name) => join(folder, name));
}

async function optionsInLog(folder: string): Promise<ModelOptions> {
  const { options } = (await readRecord(join(folder, 'log'))) as { options: ModelOptions };
  return resolveStored(options);
}

function keyOf(options: ModelOptions): string {
  return hashOf(settingsOf(storedForm(options)));
}

function hashOf(value: unknown): string {
  return digestOf([Buffer.from(JSON.stringify(value))]).hash.slice(0, 16);
}
