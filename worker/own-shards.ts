// The shards that a worker reads, and writes the links of, for one run.
import { createHash } from 'node:crypto';
import { status } from '@grpc/grpc-js';
import type { ShardReading } from '../proto/jobs.js';
import { RpcError } from '../proto/rpc-error.js';
import type {
  Locking,
  OutDir,
  SentShard,
  ShardNews,
  ShardSummary,
  Writing,
  WrittenShard,
} from '../proto/share-records.js';
import { ShardAligner } from '../src/aligner/align-stream.js';
import type { Decoder } from '../src/aligner/decoder.js';
import { after } from '../src/aligner/decoder.js';
import { writerFor } from '../src/aligner/link-text.js';
import { errorMessage, LexalignError } from '../src/errors.js';
import { BlockStore } from '../src/runtime/arrays/block-store.js';
import { openOutput, withOutput } from '../src/runtime/files/output.js';
import { followReading, type PhaseListener } from '../src/runtime/files/progress.js';
import { FolderLock } from '../src/runtime/ownership/folder-lock.js';
import { compressorOn } from '../src/runtime/threads/compressor.js';
import { Memo } from '../src/runtime/threads/memo.js';
import type { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import { corpusName, pathsOf } from '../src/text/corpus/corpus-text.js';
import type { Partition } from '../src/text/corpus/corpus.js';
import { readShard } from '../src/text/corpus/read-shard.js';
import type { Shard, ShardFiles } from '../src/text/corpus/shards.js';
import type { Fault } from '../src/text/corpus/skipped-lines.js';
import { readingOf } from '../src/text/corpus/text-batches.js';
import { wordsOf } from '../src/text/corpus/token-lines.js';
import { outDirUse } from '../src/text/links/link-outputs.js';
import type { DataRoot } from './data-root.js';

export interface ShardTask {
  reading: ShardReading;
  signal: AbortSignal;
  onPhase?: PhaseListener;
}

interface Read {
  stamp: string;
  summary: ShardSummary;
  partitions: readonly Partition[];
}

export class OwnShards {
  private readonly store: BlockStore;
  private readonly reads = new Memo<number, Read>();
  private readonly models = new Memo<null, Decoder>();
  private lock: Promise<FolderLock> | undefined;

  constructor(
    private readonly root: DataRoot,
    private readonly pool: ThreadPool,
    scratchFolder: string,
  ) {
    this.store = new BlockStore(scratchFolder);
  }

  /** Reads the shard, unless it has been read since it last changed. */
  read(sent: SentShard, task: ShardTask): Promise<Read> {
    return asInputFault(async () => {
      const { shard, stamp } = await this.find(sent);
      const readOnce = (): Promise<Read> =>
        this.reads.get(sent.number, () => this.readAnew(shard, stamp, task));
      if ((await readOnce()).stamp !== stamp) this.reads.forget(sent.number);
      const read = await readOnce();
      refuseChange(sent, read.summary.digest);
      return read;
    });
  }

  /** Reads only as much of the shard as settles its reading. */
  open(sent: SentShard, { reading }: ShardTask): Promise<WrittenShard> {
    return asInputFault(async () => {
      const settled = await readingOf((await this.find(sent)).shard, reading);
      return { digest: '', faults: [], warnings: [], lines: 0, settled };
    });
  }

  /** Takes or frees the run's `--out-dir`. */
  lockOutDir({ kind, folder, folders }: Locking): Promise<void> {
    return asInputFault(async () => {
      const lock = await this.lockOf(folder, folders);
      if (kind === 'unlock') return lock.release();
      await lock.take();
      await this.keepOutDir(folder);
    });
  }

  /** Keeps the lock alive for as long as this worker has the run. Fails if the run has lost it. */
  keepOutDir(folder: OutDir): Promise<void> {
    return asInputFault(async () => {
      this.lock ??= this.lockOf(folder).then((lock) => (lock.keep(), lock));
      await (await this.lock).fence();
    });
  }

  /** Fails now if the links could not be written later. */
  checkOutput(path: string): Promise<void> {
    return asInputFault(async () => (await openOutput(await this.root.output(path))).discard());
  }

  /** The text is read again, so a shard that has changed by now gets no links. */
  async write(
    { shard: sent, path, scores, lines: format, firstLine }: Writing,
    {
      fetchModel,
      askPermit,
    }: { fetchModel: () => Promise<Decoder>; askPermit: () => Promise<void> },
    task: ShardTask,
  ): Promise<WrittenShard> {
    const model = await this.models.get(null, fetchModel);
    const lock = await this.lock;
    if (!lock) throw new Error('the run holds no --out-dir');
    // A worker that was frozen must not write after its run is over, so it asks the coordinator first.
    const writer = { id: lock.id, fence: () => askPermit().then(lock.fence) };
    return asInputFault(async () => {
      const { pool } = this;
      const { shard, stamp } = await this.find(sent);
      const faults = [] as Fault[];
      const { options, news } = follow(shard, task);
      const aligner = new ShardAligner(after(firstLine, model), {
        ...options,
        pool,
        scores,
        format,
      });
      const lines = await withOutput(
        await this.root.output(path),
        async (output) => {
          const write = writerFor(format, 1, (text) => output.write(text));
          const count = await aligner.align(shard, faults, ({ text }) => text && write(text, 0));
          refuseChange(sent, news().digest);
          if ((await this.find(sent)).stamp !== stamp) throw changed(sent);
          return count;
        },
        compressorOn(pool),
        writer,
      );
      return { ...news(), faults, lines };
    });
  }

  close(): void {
    this.store.close();
    this.lock?.then((lock) => lock.leave()).catch(() => undefined);
  }

  private async lockOf({ path, run }: OutDir, folders: string[] = []): Promise<FolderLock> {
    const [real, ...inner] = await Promise.all(
      [path, ...folders].map((each) => this.root.outputFolder(each)),
    );
    return new FolderLock(real, outDirUse(path, inner), run);
  }

  private async readAnew(shard: Shard, stamp: string, task: ShardTask): Promise<Read> {
    const { options, news } = follow(shard, task);
    const store: Pick<BlockStore, 'put' | 'written'> = {
      put: (contents, when) => {
        try {
          return this.store.put(contents, when);
        } catch (error) {
          return throwNoRoom(error);
        }
      },
      written: (more) => this.store.written(more).catch(throwNoRoom),
    };
    const read = await readShard(shard, store, { ...options, pool: this.pool });
    const { partitions, pairs, faults } = read;
    const sizes = partitions.map(({ lines, longest, sentences }) => ({
      lines,
      longest,
      bytes: sentences.length,
    }));
    return {
      stamp,
      partitions,
      summary: { ...news(), faults, pairs, words: wordsOf(read), partitions: sizes },
    };
  }

  private async find(sent: SentShard): Promise<{ shard: Shard<ShardFiles>; stamp: string }> {
    const files = await Promise.all(pathsOf(sent.text).map((path) => this.root.input(path)));
    const [first, second] = files.map(({ path }) => path);
    const text = 'input' in sent.text ? { input: first } : { source: first, target: second };
    return { shard: { ...sent, text }, stamp: files.map(({ stamp }) => stamp).join() };
  }
}

/** Options that hash the files' bytes, and keep the warnings, as a shard is read. */
function follow(
  { text }: Shard,
  { reading, signal, onPhase }: ShardTask,
): {
  options: ShardReading & ReturnType<typeof followReading>;
  news: () => Omit<ShardNews, 'faults'>;
} {
  const paths = pathsOf(text);
  const warnings = [] as string[];
  const hashes = paths.map(() => createHash('sha256'));
  const { onBytes, onLines } = followReading('', paths, onPhase);
  const options = {
    ...reading,
    signal,
    onLines,
    onWarning: (message: string) => void warnings.push(message),
    onBytes(bytes: Uint8Array, file: number): void {
      hashes[file].update(bytes);
      onBytes?.(bytes, file);
    },
  };
  return {
    options,
    news: () => ({ warnings, digest: hashes.map((hash) => hash.copy().digest('hex')).join('') }),
  };
}

function changed({ text }: SentShard): LexalignError {
  return new LexalignError(`${corpusName(text)} changed during the run; start it again`);
}

function refuseChange(sent: SentShard, digest: string): void {
  if (sent.digest !== undefined && sent.digest !== digest) throw changed(sent);
}

/** Any other worker would meet the same fault in the user's files, so this status ends the run. */
async function asInputFault<T>(work: () => Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (!(error instanceof LexalignError) || error instanceof RpcError) throw error;
    throw new RpcError(status.FAILED_PRECONDITION, error.message);
  }
}

/** This status lets the task go to another worker, whose disk may have room. */
function throwNoRoom(error: unknown): never {
  throw new RpcError(status.RESOURCE_EXHAUSTED, `${errorMessage(error)} (--cache)`);
}

/** Keeps each run's shards for as long as its scope lasts. */
export class ShardScopes {
  private readonly byScope = new Map<string, { shards: OwnShards; users: number }>();

  constructor(
    private readonly root: DataRoot | undefined,
    private readonly pool: ThreadPool,
    private readonly scratchFolder: string,
  ) {}

  async use<T>(scope: string, work: (shards: OwnShards) => Promise<T>): Promise<T> {
    const { root, pool, scratchFolder } = this;
    if (!root) throw new RpcError(status.UNIMPLEMENTED, 'the worker has no --data-root');
    const entry = this.byScope.get(scope) ?? {
      shards: new OwnShards(root, pool, scratchFolder),
      users: 0,
    };
    this.byScope.set(scope, entry);
    entry.users++;
    return work(entry.shards).finally(() => entry.users--);
  }

  keepOnly(scopes: readonly string[]): void {
    for (const [scope, { shards, users }] of this.byScope) {
      if (users > 0 || scopes.includes(scope)) continue;
      shards.close();
      this.byScope.delete(scope);
    }
  }
}
