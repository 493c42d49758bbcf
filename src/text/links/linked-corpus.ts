// Joins a corpus with its links, which may come from a pipe and so are kept.
import { readBlock, reusableBuffer, type Block } from '../../runtime/arrays/block.js';
import type { BlockStore } from '../../runtime/arrays/block-store.js';
import type { Corpus, Partition, Sentences } from '../corpus/corpus.js';
import type { ShardedCorpus } from '../corpus/join-shards.js';
import { readCorpus, type CorpusReading } from '../corpus/read-corpus.js';
import { longestIn, sentencesOf } from '../corpus/stored-lines.js';
import { lengthAt } from '../corpus/token-lines.js';
import { tokenizingOf } from '../corpus/tokenize.js';
import { Vocabulary } from '../corpus/vocabulary.js';
import { LexalignError, plural, UsageError } from '../../errors.js';
import type { LineReader } from '../../runtime/files/line-reader.js';
import type { CorpusFiles } from '../corpus/corpus-text.js';
import type { Judging } from '../corpus/skipped-lines.js';
import {
  CHECKED_LINES,
  checkFit,
  describeOutside,
  firstOutside,
  SAME_FLAGS,
  type FitOptions,
} from './fit.js';
import { LinkReader } from './link-reader.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from './links.js';
import { areSame, spellingOf, tokensAt, type TextCorpus, type TokenPair } from './pair-tokens.js';
import type { LinkedLine } from './slips.js';

export interface LinkedPartition extends Partition {
  readonly links: Block<Links>;
  /** Where the links brought their own tokens. */
  readonly glued?: Block<Glued>;
}

/** For each token: 1 if no space comes between it and the one before. */
export type Glued = Record<'source' | 'target', Uint8Array>;

/** `spansAt` gives the places of the tokens on each side of a line, if those are known. It is asked in order. */
export function gluedIn(
  { sourceStarts, targetStarts }: Pick<Sentences, 'sourceStarts' | 'targetStarts'>,
  spansAt: (line: number) => readonly unknown[] | undefined,
): Glued {
  const starts = [sourceStarts, targetStarts];
  const glued = starts.map((own) => new Uint8Array(own[own.length - 1]));
  for (let line = 0; line + 1 < sourceStarts.length; line++) {
    spansAt(line)?.forEach((places, side) => {
      const first = starts[side][line];
      const length = starts[side][line + 1] - first;
      if (!Array.isArray(places) || places.length !== length || !places.every(Array.isArray))
        return;
      for (let k = 1; k < length; k++)
        glued[side][first + k] = Number(places[k][0] === places[k - 1][1]);
    });
  }
  return { source: glued[0], target: glued[1] };
}

/** A corpus with links. Its sentences are made of the tokens that the links count. */
export interface LinkedCorpus extends TextCorpus {
  readonly partitions: readonly LinkedPartition[];
}

/** The size of a partition that is made of links alone. */
const PARTITION_LINES = 2 ** 14;
const LEAST_CHECKED_LINES = 200;

/** How to read a corpus so that it has the tokens which links count, and not those that a model sees. */
export function readingForLinks<Options extends CorpusReading>(
  options: Options,
  readers: readonly LinkReader[],
): Options {
  const { tokenize, linksOver, markup = [], protect = [] } = tokenizingOf(options);
  if (linksOver || (!tokenize && readers.some(({ hasTokens }) => hasTokens)))
    return { ...options, tokenize: false };
  if (!tokenize) return options;
  return { ...options, tokenize, markup: [], protect: [...markup, ...protect], keepsText: true };
}

/** Reads a corpus with its links: one file of them, or one for each shard. Links that have their tokens need no `text`. */
export async function readLinkedCorpus(
  text: CorpusFiles | undefined,
  [path, ...others]: readonly string[],
  store: BlockStore,
  options: CorpusReading & FitOptions & Pick<Judging, 'writesLines'>,
): Promise<LinkedCorpus> {
  // The links are opened before the corpus is read, so that a wrong name shows at once.
  const first = await LinkReader.open(path);
  try {
    const corpus = text && (await readCorpus(text, store, readingForLinks(options, [first])));
    return await linkCorpus(corpus, [first, ...others], store, options);
  } finally {
    await first.lines.close();
  }
}

/**
 * Reads one file of links for the whole corpus, or one for each shard. Where a line of links has
 * tokens, they replace the corpus's. If all have them, they need no corpus.
 */
export async function linkCorpus(
  given: ShardedCorpus | undefined,
  files: readonly (LinkReader | string)[],
  store: BlockStore,
  options: FitOptions,
): Promise<LinkedCorpus> {
  const corpus = given ?? { source: new Vocabulary(), target: new Vocabulary(), text: undefined };
  const partitions: LinkedPartition[] = [];
  const samples: [string, LinkedLine[]][] = [];
  const wanted = Math.max(LEAST_CHECKED_LINES, CHECKED_LINES / files.length);
  let lines = 0;
  let pairs = 0;
  let hasTokens = false;
  for (const [k, file] of files.entries()) {
    const reader = typeof file === 'string' ? await LinkReader.open(file) : file;
    const count = files.length > 1 ? given?.shardLines[k] : given?.lines;
    const joiner = new Joiner(reader, corpus, store, Math.ceil((count ?? 0) / wanted));
    try {
      if (given && count !== undefined)
        partitions.push(...(await joiner.join(given, lines, count)));
      else partitions.push(...(await joiner.readAlone(lines)));
    } finally {
      await reader.lines.close();
    }
    samples.push([reader.lines.name, joiner.sample]);
    lines += count ?? reader.lines.number;
    pairs += joiner.pairs;
    hasTokens ||= joiner.hasTokens;
  }
  const linked = { ...corpus, partitions, lines, pairs, ...(hasTokens && { asRead: given }) };
  for (const [name, sample] of samples) checkFit(name, sample, linked, options);
  return linked;
}

/** Returns a function that gives any line's links. It is quick for lines in rising order. */
export function linksFinder({ partitions }: LinkedCorpus): (line: number) => Uint32Array {
  const read = new Map<LinkedPartition, Links>();
  return (line) => {
    const own = partitions.findLast(({ firstLine }) => firstLine <= line);
    if (!own || line >= own.firstLine + own.lines) return new Uint32Array();
    if (read.size > 2 && !read.has(own)) read.clear();
    const links = read.get(own) ?? readBlock(own.links);
    read.set(own, links);
    return linksOfLine(links, line - own.firstLine).slice();
  };
}

type Words = Pick<Corpus, 'source' | 'target'>;

/** Reads one file. */
class Joiner {
  /** Every `step`th line, unless it has tokens of its own. */
  readonly sample: LinkedLine[] = [];
  pairs = 0;
  hasTokens = false;
  /** The first line that does not fit. It is thrown only after the lines are counted, since a lost line is the likelier cause. */
  private misfit: LexalignError | undefined;
  /** The places of the tokens, for each line of the last `read`. */
  private spans: (unknown[] | undefined)[] = [];
  private readonly builder = new LinksBuilder();
  private readonly room = reusableBuffer();

  constructor(
    private readonly reader: LinkReader,
    private readonly words: Words,
    private readonly store: BlockStore,
    private readonly step: number,
  ) {}

  /** The file must have a line for each of `count` lines of the corpus. */
  async join(corpus: Corpus, from: number, count: number): Promise<LinkedPartition[]> {
    const { lines } = this.reader;
    const linked: LinkedPartition[] = [];
    for (const partition of corpus.partitions) {
      const { firstLine } = partition;
      if (firstLine < from || firstLine >= from + count) continue;
      const [links, brought] = await this.read(partition.lines);
      if (lineCount(links) < partition.lines) break;
      let own = partition;
      if (brought.some(Boolean)) {
        const read = tokensAt(
          corpus,
          Uint32Array.from(brought.keys(), (k) => firstLine + k),
        );
        const pairs = read.map((pair, k) => brought[k] ?? pair);
        const other = pairs.findIndex(
          (pair, k) => !areSame(pair, read[k]) && spellingOf(pair) !== spellingOf(read[k]),
        );
        const cause = `its tokens do not spell line ${firstLine + other + 1} of the corpus`;
        if (other >= 0) this.misfit ??= lines.error(cause, firstLine - from + other + 1);
        own = this.partitionOf(pairs, firstLine);
      }
      linked.push(this.checked(own, links, brought));
    }
    await refuseOtherLength(lines, count);
    if (this.misfit) throw this.misfit;
    return linked;
  }

  async readAlone(from: number): Promise<LinkedPartition[]> {
    const { lines, hasTokens } = this.reader;
    const linked: LinkedPartition[] = [];
    if (!hasTokens) {
      throw new UsageError(
        `${lines.name} has no tokens, so name the corpus either with -i FILE, or with -s FILE and -t FILE`,
      );
    }
    for (;;) {
      const firstLine = from + lines.number;
      const [links, brought] = await this.read(PARTITION_LINES);
      if (brought.length === 0) return linked;
      const pairs = brought.map((pair) => pair ?? [[], []]);
      linked.push(this.checked(this.partitionOf(pairs, firstLine), links, pairs));
      if (this.misfit) throw this.misfit;
    }
  }

  private async read(count: number): Promise<[Links, (TokenPair | undefined)[]]> {
    const { reader, builder } = this;
    const brought: (TokenPair | undefined)[] = [];
    this.spans = [];
    while (builder.lines < count && (reader.lines.next() || (await reader.lines.refill()))) {
      reader.readInto(builder);
      brought.push(reader.tokens);
      this.spans.push(reader.tokens && reader.spans);
    }
    return [builder.take(), brought];
  }

  private partitionOf(pairs: readonly TokenPair[], firstLine: number): Partition {
    const [source, target] = [this.words.source, this.words.target].map((vocabulary, k) => {
      const ids: number[] = [];
      const starts = new Uint32Array(pairs.length + 1);
      const known = new Map<string, number>();
      for (const [line, pair] of pairs.entries()) {
        for (const token of pair[k]) {
          const id = known.get(token) ?? vocabulary.add(Buffer.from(token));
          known.set(token, id);
          ids.push(id);
        }
        starts[line + 1] = ids.length;
      }
      return { starts, words: Uint32Array.from(ids) };
    });
    const sentences: Sentences = {
      sourceStarts: source.starts,
      sourceWords: source.words,
      targetStarts: target.starts,
      targetWords: target.words,
    };
    this.hasTokens = true;
    const longest = longestIn(sentences);
    return { sentences: this.store.put(sentences), firstLine, lines: pairs.length, longest };
  }

  /** Checks that the links of the last `read` lie inside their pairs, and stores them. */
  private checked(partition: Partition, all: Links, brought: readonly unknown[]): LinkedPartition {
    const { lines } = this.reader;
    const sentences = sentencesOf(partition, this.room);
    for (let k = 0; k < partition.lines && !this.misfit; k++) {
      const links = linksOfLine(all, k);
      const line = partition.firstLine + k;
      const lengths = [lengthAt(sentences, 'source', k), lengthAt(sentences, 'target', k)];
      const outside = firstOutside(links, lengths);
      if (outside !== undefined) {
        const cause = `${describeOutside(outside, 'its pair', lengths)}\nLinks count from 0, source first. ${SAME_FLAGS}`;
        this.misfit = lines.error(cause, lines.number - partition.lines + k + 1);
      }
      if (lengths[0] > 0) this.pairs++;
      if (!brought[k] && line % this.step === 0) this.sample.push({ line, links: links.slice() });
    }
    const glued = brought.some(Boolean)
      ? this.store.put(gluedIn(sentences, (line) => this.spans[line]))
      : undefined;
    return { ...partition, links: this.store.put(all), glued };
  }
}

/** Reads the rest of the file. Blank lines at its end do no harm. */
async function refuseOtherLength(lines: LineReader, wanted: number): Promise<void> {
  let isLonger = false;
  while (lines.next() || (await lines.refill())) isLonger ||= !lines.isBlank();
  if (lines.number >= wanted && !isLonger) return;
  throw new LexalignError(
    `${lines.name} has ${plural(lines.number, 'line')} but the corpus has ` +
      `${plural(wanted, 'line')}; the two must match line by line`,
  );
}
