// How often two words were linked in the text that trained a model.
import { firstAtLeast, mapArrays, mapValues } from '../runtime/arrays/arrays.js';
import { asShared } from '../runtime/arrays/shared-memory.js';
import type { Corpus, Sentences, Side } from '../text/corpus/corpus.js';
import { Vocabulary } from '../text/corpus/vocabulary.js';
import { formIds } from '../training/table-counts.js';
import type { LinkCounts, TrainedModel } from '../training/trained-model.js';
import { PairSum } from '../training/engine/pair-sum.js';
import { lineCount, linksOfLine, sourceOf, targetOf, type Links } from '../text/links/links.js';
import { modelNamed } from '../models/registry.js';
import type { TrainedTable } from '../table/layout.js';
import type { TableShape } from '../table/shape.js';
import { viewName } from '../table/view.js';
import { pairCountsOf } from '../table/word-pairs.js';
import type { Threads } from '../runtime/threads/threads.js';

/** What a kernel needs in order to count. */
export interface Counting {
  /** The model's id for each word of the corpus. */
  readonly ids: Record<Side, Uint32Array>;
  /** Only the pairs in a sparse table are counted, so that memory follows the table. `forms` are its ids for the model's words. */
  readonly within?: { table: string; forms: Record<Side, Uint32Array> };
}

/** One partition's counts, in a row for each target word. */
export type Counted = Record<'countedTargets' | 'countedStarts' | 'countedSources', Uint32Array> & {
  counts: Float64Array;
};

/** No vocabulary has more words, so a double holds the ids of two. */
const WORDS = 2 ** 26;

export function countLinks(
  sentences: Sentences,
  links: Links,
  { ids, within }: Counting,
  tables: Readonly<Record<string, TrainedTable>>,
): Counted {
  const { sourceStarts, sourceWords, targetStarts, targetWords } = sentences;
  const keys = new Float64Array(links.links.length);
  for (let line = 0, k = 0; line < lineCount(links); line++) {
    for (const link of linksOfLine(links, line)) {
      const target = ids.target[targetWords[targetStarts[line] + targetOf(link)]];
      keys[k++] = WORDS * target + ids.source[sourceWords[sourceStarts[line] + sourceOf(link)]];
    }
  }
  keys.sort();
  const [targets, starts, sources, counts]: number[][] = [[], [], [], []];
  for (let from = 0, to = 0; from < keys.length; from = to) {
    while (keys[to] === keys[from]) to++;
    const [source, target] = [keys[from] % WORDS, Math.floor(keys[from] / WORDS)];
    if (
      within &&
      entryOf(tables[within.table], within.forms.source[source], within.forms.target[target]) < 0
    )
      continue;
    if (targets.at(-1) !== target) starts[targets.push(target) - 1] = sources.length;
    sources.push(source);
    counts.push(to - from);
  }
  return {
    countedTargets: Uint32Array.from(targets),
    countedStarts: Uint32Array.from([...starts, sources.length]),
    countedSources: Uint32Array.from(sources),
    counts: Float64Array.from(counts),
  };
}

/** Adds up the partitions' counts, and those of the model that the run went on from. */
export class LinkCounter {
  readonly counting: Counting;
  private readonly sum: PairSum;

  constructor(
    private readonly model: TrainedModel,
    corpus: Corpus,
    threads: Threads,
  ) {
    const { options, words, tables } = model;
    const ids = mapValues(words, (own, side) =>
      corpus[side as Side].idsIn(Vocabulary.from(own), 'find'),
    );
    const definition = modelNamed(options.model);
    const table = viewName(definition.views(options)[0]);
    const forms = (): Counting['ids'] => ({
      source: formIds(model, tables[table], 'given'),
      target: formIds(model, tables[table], 'generated'),
    });
    const within = definition.format.kind === 'sparse' && { within: { table, forms: forms() } };
    this.counting = mapArrays({ ids, ...within }, asShared) as Counting;
    const sizes = {
      givenCount: words.source.counts.length,
      generatedCount: words.target.counts.length,
    };
    this.sum = new PairSum(threads, sizes, 1);
  }

  add({ countedTargets, countedStarts, countedSources, counts }: Counted): Promise<void> {
    const columns = countedSources.map((_, k) => k);
    const pairs = {
      generatedIds: countedTargets,
      rowStarts: countedStarts,
      givenIds: countedSources,
      columns,
      counts,
    };
    return this.sum.add([mapArrays(pairs, asShared) as typeof pairs]);
  }

  /** The model with its counts. A `base` from before there were counts leaves them unknown. */
  async finish(base?: TrainedModel): Promise<TrainedModel> {
    if (base && !base.linkCounts) return this.model;
    if (base?.linkCounts) {
      const counts = asShared(Float64Array.from(base.linkCounts.counts));
      await this.sum.add([pairCountsOf({ shape: base.linkCounts, counts })]);
    }
    const { shape, counts } = await this.sum.total();
    return { ...this.model, linkCounts: { ...shape, counts: Uint32Array.from(counts) } };
  }
}

export function countOf(counts: LinkCounts, source: number, target: number): number {
  const entry = entryOf(counts, source, target);
  return entry < 0 ? 0 : counts.counts[entry];
}

/** −1 if the shape lacks the pair. Its rows must rise. */
function entryOf({ rowStarts, columns }: TableShape, given: number, generated: number): number {
  const row = columns.subarray(rowStarts[generated], rowStarts[generated + 1]);
  const at = firstAtLeast(row, given);
  return row[at] === given ? rowStarts[generated] + at : -1;
}
