// What a sweep keeps in order to go on. docs/sweeps.md gives the layout.
import { readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { DamageError } from '../../checkpoints/byte-reader.js';
import { Checkpoints } from '../../checkpoints/checkpoints.js';
import { digestOf, encodeCorpus } from '../../checkpoints/corpus-bytes.js';
import { makeFolder, removeDrafts } from '../../checkpoints/folder.js';
import { readRecord, writeWhole } from '../../checkpoints/record-file.js';
import { encodeRecord } from '../../checkpoints/record.js';
import { RELEASE } from '../../checkpoints/release.js';
import type { Measurement } from '../../em/training.js';
import { errorCode, fileError, LexalignError } from '../../errors.js';
import type { Links } from '../../links/links.js';
import type { ModelOptions } from '../../models/model.js';
import { holdsLinks, readLinksFile, writeLinksFile } from '../links-file.js';
import type { Lab, Storage, StudyListener } from '../study.js';
import { settingsOf } from '../settings.js';
import type { SweepPlan } from './plan.js';

const FORMAT = 1;

/** What a run has measured, whether or not its tables are still kept. */
export interface RunLog {
  history: Measurement[][];
  done: boolean;
}

/** Runs are filed by their settings, so a sweep with other lists reuses those that it shares. */
export class SweepFolder {
  private constructor(
    private readonly storage: Storage,
    private readonly listener: StudyListener,
  ) {}

  static async open({ storage, indexed, listener }: Lab, plan: SweepPlan): Promise<SweepFolder> {
    if (!storage) throw new Error('a sweep needs a folder');
    await makeFolder(storage.folder);
    await claim(storage, {
      format: FORMAT,
      release: RELEASE,
      corpus: digestOf(encodeCorpus(indexed.corpus)).hash,
      gold: digestOf(encodeRecord([plan.dev, plan.test])).hash,
    });
    await removeDrafts(storage.folder);
    return new SweepFolder(storage, listener);
  }

  async checkpoints(options: ModelOptions): Promise<Checkpoints> {
    const { checkpointSeconds: everySeconds, fence } = this.storage;
    const folder = this.folderOf(options);
    await makeFolder(folder);
    await removeDrafts(folder);
    const onWarning = (message: string): void => this.listener.warn(message);
    return new Checkpoints(folder, { identity: keyOf(options), everySeconds, fence, onWarning });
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
    return writeWhole(join(this.folderOf(options), 'log'), encodeRecord(log), this.storage.fence);
  }

  /** Stores the links of `options` in place of any others, unless they are there already. */
  async keepLinks(
    options: ModelOptions,
    lines: number,
    decode: () => AsyncIterable<Links>,
  ): Promise<AsyncIterable<Links>> {
    const { folder, fence } = this.storage;
    const path = join(folder, `links-${keyOf(options)}`);
    if (!(await holdsLinks(path, lines))) {
      const stale = (await readdir(folder)).filter((name) => /^links-[0-9a-f]{16}$/.test(name));
      for (const name of stale) await rm(join(folder, name), { force: true });
      await writeLinksFile(path, decode(), fence);
    }
    return readLinksFile(path);
  }

  private folderOf(options: ModelOptions): string {
    return join(this.storage.folder, `run-${keyOf(options)}`);
  }
}

export function keyOf(options: ModelOptions): string {
  return digestOf([Buffer.from(JSON.stringify(settingsOf(options)))]).hash.slice(0, 16);
}

type Manifest = { format: number; release: string; corpus: string; gold: string };

/** Marks a new folder as this sweep's, and refuses one whose scores mean something else. */
async function claim({ folder, fence }: Storage, manifest: Manifest): Promise<void> {
  const path = join(folder, 'sweep.json');
  const text = await readFile(path, 'utf8').catch((error: unknown) => {
    if (errorCode(error) !== 'ENOENT') throw fileError('read', path, error);
  });
  if (text === undefined) {
    return writeWhole(path, [Buffer.from(`${JSON.stringify(manifest)}\n`)], fence);
  }
  const problem = mismatch(text, manifest);
  if (problem) throw new LexalignError(`${path} ${problem}\nGive --out another folder.`);
}

function mismatch(text: string, { format, release, corpus, gold }: Manifest): string | undefined {
  let found: Manifest;
  try {
    found = { ...(JSON.parse(text) as Manifest) };
  } catch {
    return 'is damaged: it is not JSON';
  }
  if (found.format !== format) {
    return `has format ${found.format}, and this lexalign reads format ${format}`;
  }
  if (found.release !== release) {
    return `was written by lexalign ${found.release}, and this is ${release}`;
  }
  if (found.corpus !== corpus) return 'belongs to a sweep of another corpus';
  return found.gold === gold ? undefined : 'belongs to a sweep with other gold links';
}
