// What a sweep keeps in order to go on. docs/sweeps.md gives the layout.
import { readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { DamageError } from '../../checkpoints/byte-reader.js';
import { Checkpoints, removeCheckpoints } from '../../checkpoints/checkpoints.js';
import { digestOf } from '../../checkpoints/corpus-bytes.js';
import { makeFolder, removeDrafts } from '../../checkpoints/folder.js';
import { readRecord, writeWhole } from '../../checkpoints/record-file.js';
import { encodeRecord } from '../../checkpoints/record.js';
import type { Measurement } from '../../em/training.js';
import { errorCode } from '../../errors.js';
import type { Links } from '../../links/links.js';
import type { ModelOptions } from '../../em/model.js';
import { resolveStored, storedForm } from '../../models/registry.js';
import { linesIn, readLinksFile, writeLinksFile } from '../links-file.js';
import type { StudyContext, Storage, StudyListener } from '../study.js';
import { settingsOf } from '../settings.js';
import { claimFolder } from './manifest.js';
import type { SweepPlan } from './plan.js';

const RUN_NAME = /^run-[0-9a-f]{16}$/;
const BEST_NAME = /^best-[0-9a-f]{16}$/;
const LINKS_NAME = /^links-[0-9a-f]{16}$/;

/** What a run has measured, whether or not its tables are still kept. */
export interface RunLog {
  history: Measurement[][];
  done: boolean;
}

/** Runs are filed by their settings, so a sweep with other lists reuses those that it shares. */
export class SweepFolder {
  /** A later release may have more options, and so other keys than those in the folders' names. */
  private readonly foldersByKey = new Map<string, string>();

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
    await claimFolder(storage, indexed.corpus, plan, (change) => opened.keepOnlyLogs(change));
    await removeDrafts(storage.folder);
    for (const folder of await opened.pathsLike(RUN_NAME)) {
      // `readLog` tells of a damaged log, if its run is wanted.
      const key = await keyInLog(folder).catch(() => undefined);
      if (key !== undefined) opened.foldersByKey.set(key, folder);
    }
    return opened;
  }

  checkpoints(options: ModelOptions): Promise<Checkpoints> {
    return this.checkpointsIn(this.folderOf(options), options);
  }

  /** For the training that gives the links. They last until those are stored. */
  checkpointsOfBest(options: ModelOptions): Promise<Checkpoints> {
    return this.checkpointsIn(join(this.storage.folder, `best-${keyOf(options)}`), options);
  }

  async readLog(options: ModelOptions): Promise<RunLog> {
    try {
      return (await readRecord(join(this.folderOf(options), 'log'))) as RunLog;
    } catch (error) {
      if (error instanceof DamageError) this.listener.warn(`${error.message}; redoing its run`);
      else if (errorCode((error as Error).cause) !== 'ENOENT') throw error;
      return { history: [], done: false };
    }
  }

  writeLog(options: ModelOptions, log: RunLog): Promise<void> {
    const record = encodeRecord({ options, ...log });
    return writeWhole(join(this.folderOf(options), 'log'), record, this.storage.fence);
  }

  /** Stores the links of `options` in place of any others, unless they are there already. */
  async keepLinks(
    options: ModelOptions,
    lines: number,
    decode: () => AsyncIterable<Links>,
  ): Promise<AsyncIterable<Links>> {
    const { folder, fence } = this.storage;
    const path = join(folder, `links-${keyOf(options)}`);
    if ((await linesIn(path)) !== lines) {
      await this.removeAll(LINKS_NAME);
      await writeLinksFile(path, decode(), fence);
    }
    await this.removeAll(BEST_NAME);
    return readLinksFile(path, lines);
  }

  private async checkpointsIn(folder: string, options: ModelOptions): Promise<Checkpoints> {
    const { checkpointSeconds: everySeconds, suspension, fence } = this.storage;
    await makeFolder(folder);
    await removeDrafts(folder);
    const onWarning = (message: string): void => this.listener.warn(message);
    const identity = keyOf(options);
    return new Checkpoints(folder, { identity, everySeconds, suspension, fence, onWarning });
  }

  /** One run must not mix two ways of rounding, and the links must be those that `align` gives now. */
  private async keepOnlyLogs(change: string): Promise<void> {
    this.listener.warn(
      `${this.storage.folder} was written ${change}; its scores are kept, though their last ` +
        'digits may differ, and unfinished runs start again',
    );
    for (const names of [LINKS_NAME, BEST_NAME]) await this.removeAll(names);
    for (const folder of await this.pathsLike(RUN_NAME)) {
      await removeCheckpoints(folder);
    }
  }

  private async removeAll(names: RegExp): Promise<void> {
    for (const path of await this.pathsLike(names))
      await rm(path, { recursive: true, force: true });
  }

  private async pathsLike(pattern: RegExp): Promise<string[]> {
    const { folder } = this.storage;
    const names = (await readdir(folder)).filter((name) => pattern.test(name));
    return names.sort().map((name) => join(folder, name));
  }

  private folderOf(options: ModelOptions): string {
    const key = keyOf(options);
    return this.foldersByKey.get(key) ?? join(this.storage.folder, `run-${key}`);
  }
}

async function keyInLog(folder: string): Promise<string> {
  const { options } = (await readRecord(join(folder, 'log'))) as { options: ModelOptions };
  return keyOf(resolveStored(options));
}

function keyOf(options: ModelOptions): string {
  const settings = settingsOf(storedForm(options));
  return digestOf([Buffer.from(JSON.stringify(settings))]).hash.slice(0, 16);
}
