// The shards that a worker reads, and writes the links of, for one run.
import { status } from '@grpc/grpc-js';
import type { ShardReading } from '../proto/jobs.js';
import { RpcError } from '../proto/rpc-error.js';
import type {
  Inputs,
  Locking,
  OutDir,
  SentShard,
  ShardGroup,
  ShardItem,
  ShardSummary,
  Survey,
  Writing,
  WrittenShard,
} from '../proto/share-records.js';
import { after, type Decoder } from '../src/aligner/decoder.js';
import type { Outcome, ShardCall, ShardNews } from '../src/aligner/whole-shards.js';
import { alignWholeShard, readWholeShard } from '../src/aligner/whole-shards.js';
import { LexalignError } from '../src/errors.js';
import { BlockStore, ScratchError } from '../src/runtime/arrays/block-store.js';
import { openFile } from '../src/runtime/files/file-output.js';
import { openOutput } from '../src/runtime/files/output.js';
import type { Phase } from '../src/runtime/files/progress.js';
import type { Kernel } from '../src/runtime/kernels/kernel.js';
import { FolderLock } from '../src/runtime/ownership/folder-lock.js';
import { mostThreads } from '../src/runtime/threads/address-space.js';
import { Memo } from '../src/runtime/threads/memo.js';
import { ThreadPool } from '../src/runtime/threads/thread-pool.js';
import { inOrder, THIS_THREAD } from '../src/runtime/threads/threads.js';
import { watching } from '../src/runtime/threads/watch.js';
import { corpusName, pathsOf } from '../src/text/corpus/corpus-text.js';
import type { Partition } from '../src/text/corpus/corpus.js';
import type { Shard, ShardFiles } from '../src/text/corpus/shards.js';
import { readingOf } from '../src/text/corpus/text-batches.js';
import { outDirUse } from '../src/text/links/link-outputs.js';
import type { DataRoot } from './data-root.js';

/** A larger shard would keep other runs waiting for seconds, so it gets a thread of its run's own. */
const MOST_BRIEF_BYTES = 2 ** 24;
/** Those threads give their memory back while the run trains. */
const OWN_THREADS_IDLE_MS = 1000;

export interface ShardTask {
  reading: ShardReading;
  threads: number;
  signal: AbortSignal;
  onPhase?: (phase: Omit<Phase, 'name'>) => void;
}

interface FoundShard {
  shard: Shard<ShardFiles>;
  stamp: string;
  bytes: number;
}

interface Read {
  stamp: string;
  summary: ShardSummary;
  partitions: readonly Partition[];
}

export class OwnShards {
  private readonly store: BlockStore;
  private readonly ownThreads: ThreadPool;
  private readonly reads = new Memo<number, Read>();
  private readonly models = new Memo<null, Decoder>();
  private readonly calls = new Set<Promise<unknown>>();
  private isClosed = false;
  private lock: Promise<FolderLock> | undefined;

  constructor(
    private readonly root: DataRoot,
    private readonly pool: ThreadPool,
    scratchFolder: string,
  ) {
    this.store = new BlockStore(scratchFolder);
    this.ownThreads = new ThreadPool(pool.count, true, OWN_THREADS_IDLE_MS);
  }

  /** Reads the shard, unless it has been read since it last changed. */
  read(sent: SentShard, task: ShardTask): Promise<Read> {
    return asInputFault(async () => {
      const found = await this.find(sent);
      const readOnce = (): Promise<Read> =>
        this.reads.get(sent.number, () => this.readAnew(found, task));
      if ((await readOnce()).stamp !== found.stamp) this.reads.forget(sent.number);
      const read = await readOnce();
      refuseChange(sent, read.summary.digest);
      return read;
    });
  }

  /** By the shards' numbers. A shard that this worker has not read yet is read now. */
  async partitionsOf(
    shards: Inputs['shards'],
    signal: AbortSignal,
  ): Promise<Map<number, readonly Partition[]>> {
    const { count } = this.pool;
    const threads = Math.ceil(count / shards.length);
    const reads = inOrder(shards, count, ({ shard, reading }) =>
      this.read(shard, { reading, threads, signal }),
    );
    const byNumber = new Map<number, readonly Partition[]>();
    for await (const [{ partitions }, { shard }] of reads) byNumber.set(shard.number, partitions);
    return byNumber;
  }

  /** Reads only as much text as settles the reading. */
  survey({ group, reading }: ShardGroup): Promise<Survey> {
    return asInputFault(async () => {
      const survey: Survey = { bytes: [] };
      for await (const [{ shard, bytes }] of inOrder(group, 16, ({ shard }) => this.find(shard))) {
        survey.bytes.push(bytes);
        if (group.length > 1) survey.settled ??= await readingOf(shard, reading);
      }
      return survey;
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
    { shard: sent, path: name = '', firstLine = 0 }: ShardItem,
    { scores, lines: format }: Writing,
    {
      fetchModel,
      askPermit,
    }: { fetchModel: () => Promise<Decoder>; askPermit: () => Promise<void> },
    task: ShardTask,
  ): Promise<WrittenShard> {
    const model = await this.models.get(null, () => this.pool.freeMemory().then(fetchModel));
    const lock = await this.lock;
    if (!lock) throw new Error('the run holds no --out-dir');
    // A worker that was frozen must not write after its run is over, so it asks the coordinator first.
    const writer = { id: lock.id, fence: () => askPermit().then(lock.fence) };
    return asInputFault(async () => {
      const found = await this.find(sent);
      const path = await this.root.output(name);
      // This thread keeps the draft, so that the draft is removed however the process ends.
      const file = await openFile(path, true, writer);
      try {
        const output = { path, fd: await file.descriptor() };
        const inputs = { decoder: after(firstLine, model), scores, format, output };
        const written = await this.call(alignWholeShard, found, task, inputs, model.encoder);
        refuseChange(sent, written.digest);
        if ((await this.find(sent)).stamp !== found.stamp) throw changed(sent);
        await file.commit();
        return written;
      } finally {
        await file.discard();
      }
    });
  }

  close(): void {
    this.isClosed = true;
    // A task that was given up may still be writing to the store.
    void Promise.allSettled(this.calls).then(() => (this.store.close(), this.ownThreads.close()));
    this.lock?.then((lock) => lock.leave()).catch(() => undefined);
  }

  private async lockOf({ path, run }: OutDir, folders: string[] = []): Promise<FolderLock> {
    const [real, ...inner] = await Promise.all(
      [path, ...folders].map((each) => this.root.outputFolder(each)),
    );
    return new FolderLock(real, outDirUse(path, inner), run);
  }

  private async readAnew(found: FoundShard, task: ShardTask): Promise<Read> {
    const { partitions, ...rest } = await this.call(readWholeShard, found, task, this.store.lend());
    const sizes = partitions.map(({ lines, longest, sentences }) => ({
      lines,
      longest,
      bytes: sentences.length,
    }));
    return { stamp: found.stamp, partitions, summary: { ...rest, partitions: sizes } };
  }

  private async call<In, Found>(
    kernel: Kernel<ShardCall, In, Promise<Outcome<Found>>>,
    { shard, bytes }: FoundShard,
    { reading, threads: wanted, signal, onPhase = () => undefined }: ShardTask,
    inputs: In,
    encoder?: Decoder['encoder'],
  ): Promise<Found & ShardNews> {
    if (this.isClosed) throw new Error('the run is over');
    const { pool, calls } = this;
    // `ulimit -v` may leave no room for the run's own threads, or for those that a task starts.
    const hasRoom = mostThreads() >= 3 * pool.count;
    // The main thread then hands the batches to the pool. An encoder, too, runs only from there.
    const staysHere = encoder !== undefined || (!hasRoom && wanted > 1);
    const isLong = hasRoom && bytes > MOST_BRIEF_BYTES;
    const host = staysHere ? THIS_THREAD : isLong ? this.ownThreads : pool;
    const threads = staysHere ? pool : Math.min(wanted, pool.count);
    const call = watching(signal, onPhase, (watch) =>
      host.call(kernel, { shard, reading, threads, watch }, inputs),
    );
    calls.add(call);
    const outcome = await call.finally(() => calls.delete(call));
    if ('found' in outcome) return outcome.found;
    throw new (outcome.lacksScratchRoom ? ScratchError : LexalignError)(outcome.failure);
  }

  private async find(sent: SentShard): Promise<FoundShard> {
    const files = await Promise.all(pathsOf(sent.text).map((path) => this.root.input(path)));
    const [first, second] = files.map(({ path }) => path);
    const text = 'input' in sent.text ? { input: first } : { source: first, target: second };
    const stamp = files.map((file) => file.stamp).join();
    const bytes = files.reduce((sum, file) => sum + file.bytes, 0);
    return { shard: { ...sent, text }, stamp, bytes };
  }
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
    // This status lets the task go to another worker, whose disk may have room.
    if (error instanceof ScratchError)
      throw new RpcError(status.RESOURCE_EXHAUSTED, `${error.message} (--cache)`);
    throw new RpcError(status.FAILED_PRECONDITION, error.message);
  }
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
