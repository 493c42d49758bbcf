import type { Arrays } from '../arrays/arrays.js';
import type { Corpus, Partition } from '../corpus/corpus.js';
import type { Pass, PassHooks, SumPass, Totals } from '../engine/engine.js';
import { UsageError } from '../errors.js';
import type { Gold, KnownLinks } from '../links/gold-lines.js';
import type { Layout } from '../table/layout.js';
import type { TableArrays } from '../table/table-arrays.js';
import { viewName, type View } from '../table/view.js';
import type { Threads } from '../threads/threads.js';
import type { IndexedCorpus } from './indexed-corpus.js';
import { formCounts, type Role } from './table-counts.js';
import { Table } from './table.js';
import type { TrainedModel } from './trained-model.js';

export interface ContextSettings {
  base?: TrainedModel;
  known?: KnownLinks;
  learnFrom?: Gold;
  signal?: AbortSignal;
  /** If the run learns from a sample first: its size. The tables then start empty, and grow. */
  sampleSize?: number;
  /** Gives tables that are there already, to be read as those that grow are. */
  sparseLayout?: (view: View) => Layout;
}

/** All that a model sees of a run. Nothing here tells it where the partitions are. */
export class Context {
  /** Those that the model has opened. */
  readonly tables: Table[] = [];

  readonly base?: TrainedModel;
  readonly sampleSize?: number;
  readonly known?: KnownLinks;
  /** With this, the model's last stage is the one that learns from it. */
  readonly learnFrom?: Gold;

  constructor(
    readonly indexed: IndexedCorpus,
    private readonly kinds: TableArrays,
    private readonly settings: ContextSettings = {},
  ) {
    ({ base: this.base, sampleSize: this.sampleSize } = settings);
    ({ known: this.known, learnFrom: this.learnFrom } = settings);
  }

  get corpus(): Corpus {
    return this.indexed.corpus;
  }

  /** For work on whole tables. */
  get threads(): Threads {
    return this.indexed.engine.threads;
  }

  /**
   * This corpus's share of all the pairs that the model has seen: 1 unless it goes on from another.
   * Parameters of positions move only so far at each update, or a little text would wipe them out.
   */
  get newShare(): number {
    const { pairs } = this.corpus;
    return pairs / (pairs + (this.base?.words.source.counts[0] ?? 0));
  }

  async openTables(views: readonly View[]): Promise<Table[]> {
    const { base, indexed } = this;
    if (base) checkTables(base, views);
    const { sparseLayout } = this.settings;
    const grows = this.sampleSize !== undefined || sparseLayout !== undefined;
    const layouts = views.map(async (view) => {
      if (sparseLayout) return sparseLayout(view);
      const known = base?.tables[viewName(view)];
      if (grows) return indexed.emptyLayout(view, known);
      return known ? indexed.layoutWith(known) : indexed.layout(view);
    });
    const tables = (await Promise.all(layouts)).map(
      (layout) => new Table(layout, this.kinds, grows),
    );
    this.tables.push(...tables);
    return tables;
  }

  /** Over the whole corpus, unless `text` is a sample of it. */
  sum(pass: SumPass, text = this.indexed, onProgress?: PassHooks['onProgress']): Promise<Totals> {
    return text.engine.sum(text.corpus.partitions, pass, {
      signal: this.settings.signal,
      onProgress,
    });
  }

  map(partitions: readonly Partition[], pass: Pass): AsyncIterable<Arrays> {
    return this.indexed.engine.map(partitions, pass, { signal: this.settings.signal });
  }

  /** How often each word occurred before this run. The base model's words come first in a layout. */
  knownTokens({ name, layout }: Table, role: Role): Float64Array {
    const { base } = this;
    const tokens = new Float64Array(layout[role].size);
    if (base) tokens.set(formCounts(base, base.tables[name], role).subarray(1), 1);
    return tokens;
  }
}

export function checkTables(
  { tables }: Pick<TrainedModel, 'tables'>,
  views: readonly View[],
): void {
  const missing = views.map(viewName).find((name) => !(name in tables));
  if (missing === undefined) return;
  throw new UsageError(
    `the saved model has no table "${missing}"; keep the direction, case, stems and script rules it was trained with`,
  );
}
