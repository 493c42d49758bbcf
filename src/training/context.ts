import type { Arrays } from '../runtime/arrays/arrays.js';
import type { Corpus, Partition } from '../text/corpus/corpus.js';
import type { EncoderChoice } from '../encoder/choice.js';
import type { Pass, PassHooks, SumPass, Totals } from './engine/engine.js';
import type { Gold, KnownLinks } from '../text/links/gold-lines.js';
import type { Role } from '../table/view.js';
import type { Threads } from '../runtime/threads/threads.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { formCounts } from './table-counts.js';
import type { Table } from './table.js';
import type { TrainedModel } from './trained-model.js';

/** All that a model sees of a run. Nothing here tells it where the partitions are. */
export class Context {
  readonly base?: TrainedModel;
  readonly known?: KnownLinks;
  readonly learnFrom?: Gold;
  readonly encoder?: EncoderChoice;
  readonly signal?: AbortSignal;

  constructor(
    /** The pairs that are short enough to train on. */
    readonly indexed: IndexedCorpus,
    /** One for each of the model's views. */
    readonly tables: readonly Table[],
    settings: Pick<Context, 'base' | 'known' | 'learnFrom' | 'encoder' | 'signal'>,
  ) {
    this.base = settings.base;
    this.known = settings.known;
    this.learnFrom = settings.learnFrom;
    this.encoder = settings.encoder;
    this.signal = settings.signal;
  }

  get corpus(): Corpus {
    return this.indexed.corpus;
  }

  /** For work on whole tables. */
  get threads(): Threads {
    return this.indexed.engine.threads;
  }

  /**
   * This corpus's fraction of all the pairs that the model has seen: 1 unless it goes on from another.
   * Parameters of positions move only that far at each update, or a little text would wipe them out.
   */
  get newFraction(): number {
    const { pairs } = this.corpus;
    return pairs / (pairs + (this.base?.words.source.counts[0] ?? 0));
  }

  /** A sample of about `size` pairs, or without a size the whole corpus. */
  async text(size?: number): Promise<IndexedCorpus> {
    return size === undefined ? this.indexed : this.indexed.sample(size);
  }

  sum(pass: SumPass, text = this.indexed, onProgress?: PassHooks['onProgress']): Promise<Totals> {
    return text.engine.sum(text.corpus.partitions, pass, { signal: this.signal, onProgress });
  }

  map(partitions: readonly Partition[], pass: Pass): AsyncIterable<Arrays> {
    return this.indexed.engine.map(partitions, pass, { signal: this.signal });
  }

  /** How often each word occurred before this run. The base model's words come first in a layout. */
  knownTokens({ name, layout }: Table, role: Role): Float64Array {
    const { base } = this;
    const tokens = new Float64Array(layout[role].size);
    if (base) tokens.set(formCounts(base, base.tables[name], role).subarray(1), 1);
    return tokens;
  }
}
