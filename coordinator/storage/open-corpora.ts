import { BlockStore } from '../../src/runtime/arrays/block-store.js';
import type { Threads } from '../../src/runtime/threads/threads.js';
import type { Corpus } from '../../src/text/corpus/corpus.js';
import { IndexedCorpus } from '../../src/training/indexed-corpus.js';
import type { MemoryBudget } from '../memory/budget.js';
import { corpusBytes, storedBytes } from '../memory/estimates.js';
import { ClusterEngine, type CorpusPlace, type EngineUser } from '../workers/cluster-engine.js';
import type { Dispatcher } from '../workers/dispatcher.js';
import { Shares } from '../workers/shares.js';
import type { CorpusFiles } from './corpus-files.js';

/** No run's claim covers a corpus that is out of use, so only a few small ones stay open. */
const MOST_UNUSED = 4;
const UNUSED_SHARE = 1 / 16;

export interface CorpusLease {
  readonly corpus: Corpus;
  readonly place: CorpusPlace;
  /** The run's tables are its own, and go with it. */
  indexedFor(user: EngineUser): IndexedCorpus;
  release(): void;
}

type Opened = Omit<CorpusLease, 'release'> & { close: () => Promise<void> };

interface Entry {
  readonly opened: Promise<Opened>;
  readonly unwanted: AbortController;
  users: number;
  lastUsedMs: number;
  /** Known once it is open. */
  bytes?: number;
}

/** The corpora in memory. All the runs on one share its words here, and its indexes on the workers. */
export class OpenCorpora {
  private readonly entries = new Map<string, Entry>();

  constructor(
    readonly files: CorpusFiles,
    readonly dispatcher: Dispatcher,
    readonly threads: Threads,
    private readonly budget: MemoryBudget,
  ) {}

  has(name: string): boolean {
    return this.entries.has(name);
  }

  /** Keeps an uploaded corpus, and opens it to check its partitions. */
  async store(name: string, bytes: AsyncIterable<Uint8Array>, signal: AbortSignal): Promise<void> {
    await this.files.write(name, bytes);
    (await this.lease(name, signal, { isHashed: true })).release();
  }

  /** Opening reads the whole file. That stops once all who wait for it have given up. */
  async lease(name: string, signal: AbortSignal, { isHashed = false } = {}): Promise<CorpusLease> {
    signal.throwIfAborted();
    const entry = this.entries.get(name) ?? this.add(name, isHashed);
    const release = (): void => this.release(name, entry);
    entry.users++;
    signal.addEventListener('abort', release);
    const opened = await entry.opened.finally(() => signal.removeEventListener('abort', release));
    signal.throwIfAborted();
    return { ...opened, release };
  }

  /** Closes those that have been out of use since `sinceMs`, and the oldest of too many others. */
  closeUnused(sinceMs = 0): void {
    const unused = [...this.entries].filter(([, { users }]) => users === 0);
    unused.sort(([, a], [, b]) => b.lastUsedMs - a.lastUsedMs);
    let room = UNUSED_SHARE * this.budget.bytes;
    for (const [k, [name, entry]] of unused.entries()) {
      const { bytes = Infinity, lastUsedMs, unwanted, opened } = entry;
      if (k < MOST_UNUSED && bytes <= room && lastUsedMs >= sinceMs) {
        room -= bytes;
        continue;
      }
      this.entries.delete(name);
      unwanted.abort();
      opened.then(({ close }) => close()).catch(() => undefined);
    }
  }

  private release(name: string, entry: Entry): void {
    entry.users--;
    entry.lastUsedMs = Date.now();
    void this.files.touch(name);
    this.closeUnused();
  }

  private add(name: string, isHashed: boolean): Entry {
    const unwanted = new AbortController();
    const opened = this.open(name, isHashed, unwanted.signal);
    const entry: Entry = { opened, unwanted, users: 0, lastUsedMs: Date.now() };
    this.entries.set(name, entry);
    opened.then(
      ({ corpus }) => (entry.bytes = corpusBytes(corpus)),
      () => this.entries.get(name) === entry && this.entries.delete(name),
    );
    return entry;
  }

  private async open(name: string, isHashed: boolean, signal: AbortSignal): Promise<Opened> {
    const { threads, dispatcher, files, budget } = this;
    const { corpus, file } = await files.open(
      name,
      (bytes) => {
        signal.throwIfAborted();
        budget.refuseTooLarge('the corpus', storedBytes(bytes));
      },
      isHashed,
    );
    const store = new BlockStore(files.folder, 0);
    const scope = dispatcher.openScope();
    const shares = new Shares(corpus.partitions);
    const place = { threads, dispatcher, scope, shares, scratchFolder: files.folder, moves: 0 };
    const words = IndexedCorpus.onThreads(corpus, store, threads);
    return {
      corpus,
      place,
      indexedFor: (user) => words.on(new ClusterEngine(place, user)),
      async close() {
        dispatcher.closeScope(scope);
        store.close();
        await file.close();
      },
    };
  }
}
