import type { BlockStore } from '../../runtime/arrays/block-store.js';
import { MAX_PARTITION_LINES, MAX_PARTITION_WORDS } from './corpus.js';
import type { Corpus, Partition, Sentences, Side } from './corpus.js';
import { HeldSide } from './held-side.js';
import { pieceCount } from './long-pairs.js';
import type { NumberedLines } from './parse-batch.js';
import { RareWords } from './rare-words.js';
import { longestIn } from './stored-lines.js';
import { Vocabulary } from './vocabulary.js';

/** A cell is one source token against one target token: the unit of work in every model. */
export const DEFAULT_PARTITION_CELLS = 2 ** 24;
/** A corpus of up to so many partitions is cut evenly, so that a small one uses several threads. */
export const EVEN_PARTS = 8;
const SMALLEST_SHARE = 1 / 16;

interface Cutting {
  partitionCells?: number;
  evenParts?: number;
  /** Whether a partition has room for the pieces of its long pairs. Only old checkpoints say no. */
  countsPieces?: boolean;
}

export interface Building extends Cutting {
  /** The vocabularies, where the lines come with their ids. */
  words?: Pick<Corpus, Side>;
  /** Keeps rare words out, from one of this many shards. */
  rareAmongShards?: number;
}

interface Extent {
  lines: number;
  cells: number;
  /** Its lines and their pieces. */
  sentences: number;
}

/** Cuts a stream of lines into partitions, which go to `store`. How the lines come changes no cut. */
export class CorpusBuilder {
  pairs = 0;
  private readonly source: HeldSide;
  private readonly target: HeldSide;
  private readonly partitions: Partition[] = [];
  private readonly cutting: Required<Cutting>;
  private readonly held = noLines();
  /** The partitions that the first held lines would make in a large corpus. */
  private readonly closed: Extent[] = [];
  /** The held lines that are in none of those. */
  private readonly open = noLines();
  private isLarge = false;

  constructor(
    private readonly store: Pick<BlockStore, 'put'>,
    {
      partitionCells = DEFAULT_PARTITION_CELLS,
      evenParts = EVEN_PARTS,
      countsPieces = true,
      words = { source: new Vocabulary(), target: new Vocabulary() },
      rareAmongShards: shards,
    }: Building,
  ) {
    [this.source, this.target] = [words.source, words.target].map(
      (own) => new HeldSide(own, shards === undefined ? undefined : new RareWords(own, shards)),
    );
    this.cutting = { partitionCells, evenParts, countsPieces };
  }

  /** How many there would be if no more lines came. */
  get partitionCount(): number {
    return this.partitions.length + this.heldParts;
  }

  add(sentences: Sentences, words?: NumberedLines['words']): void {
    const { held, open, source, target } = this;
    source.append(sentences.sourceStarts, sentences.sourceWords, words?.source);
    target.append(sentences.targetStarts, sentences.targetWords, words?.target);
    const added = noLines();
    while (added.lines + 1 < sentences.sourceStarts.length) {
      if (source.length(held.lines + added.lines) > 0) this.pairs++;
      this.count(added, held.lines + added.lines, 1);
    }
    for (const extent of [held, open]) change(extent, added, 1);
    while (open.cells > this.cutting.partitionCells || open.sentences > MAX_PARTITION_LINES)
      this.close();
  }

  finish(): Corpus {
    const { held, partitions, pairs } = this;
    for (let parts = this.heldParts; held.lines > 0; parts--) {
      this.cut(this.extent(0, held.cells / Math.max(1, parts)));
    }
    const [source, target] = [this.source.vocabulary, this.target.vocabulary];
    return { source, target, partitions, lines: this.cutLines, pairs };
  }

  private get cutLines(): number {
    const last = this.partitions.at(-1);
    return last ? last.firstLine + last.lines : 0;
  }

  private get heldParts(): number {
    const { partitionCells, evenParts } = this.cutting;
    const wanted = Math.ceil(this.held.cells / (SMALLEST_SHARE * partitionCells));
    return Math.min(this.isLarge ? 1 : evenParts, wanted);
  }

  /** Ends a full partition. It is held, with all before it, until the corpus proves to be large. */
  private close(): void {
    const full = this.extent(this.held.lines - this.open.lines, this.cutting.partitionCells);
    change(this.open, full, -1);
    this.closed.push(full);
    this.isLarge ||= this.closed.length === this.cutting.evenParts;
    if (this.isLarge) for (const extent of this.closed.splice(0)) this.cut(extent);
  }

  private cut(extent: Extent): void {
    const { lines } = extent;
    const [sourceStarts, sourceWords] = this.source.tokens.first(lines);
    const [targetStarts, targetWords] = this.target.tokens.first(lines);
    const contents: Sentences = { sourceStarts, sourceWords, targetStarts, targetWords };
    for (const side of ['source', 'target'] as const) {
      const [starts, bytes] = this[side].spellings.first(lines);
      if (bytes.length === 0) continue;
      contents[`${side}SpellingStarts`] = starts;
      contents[`${side}Spellings`] = bytes;
    }
    const [longest, sentences] = [longestIn(contents), this.store.put(contents)];
    this.partitions.push({ firstLine: this.cutLines, lines, longest, sentences });
    for (const { tokens, spellings } of [this.source, this.target]) {
      tokens.drop(lines);
      spellings.drop(lines);
    }
    change(this.held, extent, -1);
  }

  /** The size of a partition that starts at the held line `from`. */
  private extent(from: number, wantedCells: number): Extent {
    const extent = noLines();
    const end = (): number => from + extent.lines;
    while (
      extent.cells < wantedCells &&
      extent.sentences <= MAX_PARTITION_LINES &&
      end() < this.held.lines
    ) {
      this.count(extent, end(), 1);
    }
    const fitting = Math.min(
      this.source.endWithin(from, end(), MAX_PARTITION_WORDS),
      this.target.endWithin(from, end(), MAX_PARTITION_WORDS),
    );
    while (end() > fitting || extent.sentences > MAX_PARTITION_LINES)
      this.count(extent, end() - 1, -1);
    return extent;
  }

  /** NULL and the sentence's own bookkeeping count too, so that short and empty lines fill a partition. */
  private count(extent: Extent, line: number, sign: 1 | -1): void {
    const l = this.source.length(line);
    const m = this.target.length(line);
    extent.lines += sign;
    extent.cells += sign * (l + 1) * (m + 1);
    extent.sentences += sign * (1 + (this.cutting.countsPieces ? pieceCount(l, m) : 0));
  }
}

/** The lines of a corpus, cut into other partitions. */
export async function recut(
  lines: Iterable<Sentences> | AsyncIterable<Sentences>,
  store: Pick<BlockStore, 'put'>,
  building: Building & Required<Pick<Building, 'words'>>,
): Promise<Corpus> {
  const builder = new CorpusBuilder(store, building);
  for await (const sentences of lines) builder.add(sentences);
  return builder.finish();
}

function noLines(): Extent {
  return { lines: 0, cells: 0, sentences: 0 };
}

function change(extent: Extent, by: Extent, sign: 1 | -1): void {
  for (const key of ['lines', 'cells', 'sentences'] as const) extent[key] += sign * by[key];
}
