import { BlockStore } from '../../src/arrays/block-store.js';
import { IndexedCorpus } from '../../src/em/indexed-corpus.js';
import type { Threads } from '../../src/threads/threads.js';
import { ClusterEngine } from '../workers/cluster-engine.js';
import type { Dispatcher } from '../workers/dispatcher.js';
import { Shares } from '../workers/shares.js';
import type { CorpusFiles } from './corpus-files.js';

interface Entry {
  readonly opened: Promise<{ indexed: IndexedCorpus; close: () => Promise<void> }>;
  users: number;
  lastUsedMs: number;
}

export interface CorpusLease {
  readonly indexed: IndexedCorpus;
  release(): void;
}

/** The corpora in memory. All the runs on one corpus share its index, here and on the workers. */
export class OpenCorpora {
  private readonly entries = new Map<string, Entry>();

  constructor(
    readonly files: CorpusFiles,
    readonly dispatcher: Dispatcher,
    readonly threads: Threads,
  ) {}

  has(name: string): boolean {
    return this.entries.has(name);
  }

  async lease(name: string): Promise<CorpusLease> {
    const entry = this.entries.get(name) ?? this.add(name);
    entry.users++;
    const release = (): void => {
      entry.users--;
      entry.lastUsedMs = Date.now();
      void this.files.touch(name);
    };
    return { indexed: (await entry.opened).indexed, release };
  }

  async closeUnused(sinceMs: number): Promise<void> {
    const unused = [...this.entries].filter(([, e]) => e.users === 0 && e.lastUsedMs < sinceMs);
    for (const [name] of unused) this.entries.delete(name);
    for (const [, { opened }] of unused) await (await opened).close();
  }

  private add(name: string): Entry {
    const entry = { opened: this.open(name), users: 0, lastUsedMs: Date.now() };
    this.entries.set(name, entry);
    entry.opened.catch(() => this.entries.delete(name));
    return entry;
  }

  private async open(name: string): Entry['opened'] {
    const { corpus, file } = await this.files.open(name);
    const store = new BlockStore(this.files.folder);
    const { threads, dispatcher, files } = this;
    const [scope, shares] = [dispatcher.openScope(), new Shares(corpus.partitions)];
    const engine = new ClusterEngine(threads, dispatcher, scope, shares, files.folder);
    return {
      indexed: new IndexedCorpus(corpus, store, engine),
      async close() {
        dispatcher.closeScope(scope);
        store.close();
        await file.close();
      },
    };
  }
}
