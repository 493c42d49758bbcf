import { BlockStore } from '../runtime/arrays/block-store.js';
import type { Corpus, Side } from '../text/corpus/corpus.js';
import { pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import type { CorpusReading } from '../text/corpus/read-corpus.js';
import { withOutput, type Output } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import type { FitOptions } from '../text/links/fit.js';
import { readLinkedCorpus } from '../text/links/linked-corpus.js';
import { Glossary } from '../tools/phrases/glossary.js';
import { shardsOf } from '../text/corpus/shards.js';
import { LexalignError, plural, UsageError } from '../errors.js';
import { ENDINGS } from '../runtime/files/compress-block.js';
import { exists, isFolder } from '../runtime/files/glob.js';
import { linkPaths } from '../text/links/link-outputs.js';
import { ESCAPES, MosesTable, SEPARATOR } from '../tools/phrases/moses-table.js';
import type { PhraseOptions } from '../tools/phrases/options.js';
import { lowercased, phraseWords, type PhraseWords } from '../tools/phrases/phrase-words.js';
import { Sorter } from '../tools/phrases/sorting/sorter.js';
import { writePairs } from '../tools/phrases/write-pairs.js';
import { compressorOn } from '../runtime/threads/compressor.js';
import { ThreadPool } from '../runtime/threads/thread-pool.js';

export interface PhraseRequest extends PhraseOptions, CorpusReading, FitOptions {
  /** Links that have their tokens need none. */
  text?: CorpusFiles;
  /** One file for the corpus, one for each shard, or their folder. */
  links: readonly string[];
  output: string;
  /** Bytes for sorting. They change no result. */
  memory: number;
}

/** Writes a phrase table or a glossary, and resolves to its number of pairs. */
export async function phraseFiles(request: PhraseRequest): Promise<number> {
  const { text, format, maxTerms } = request;
  const links = linkFilesOf(text, request.links);
  refuseOverwrite([...(text ? pathsOf(text) : []), ...links], [request.output]);
  const sorter = new Sorter(request.memory);
  const pool = new ThreadPool(request.threads);
  const store = new BlockStore();
  const write = async (output: Output): Promise<number> => {
    const reading = { ...request, pool, writesLines: false };
    const corpus = await readLinkedCorpus(text, links, store, reading);
    const work = {
      corpus,
      words: wordsOf(corpus, request),
      sorter,
      output,
      onPhase: request.onPhase,
    };
    const isCsv = /\.csv(\.\w+)?$/i.test(request.output);
    const writer =
      format === 'moses' ? new MosesTable(work) : new Glossary(work, { isCsv, maxTerms });
    return writePairs(work, writer, request);
  };
  try {
    return await withOutput(request.output, write, compressorOn(pool));
  } finally {
    await pool.close();
    sorter.close();
    store.close();
  }
}

function wordsOf(
  corpus: Corpus,
  { format, escape, lowercase }: PhraseOptions,
): Record<Side, PhraseWords> {
  const spell = (word: string): string => {
    const cased = lowercase ? lowercased(word) : word;
    return format === 'moses' ? ESCAPES[escape](cased) : cased;
  };
  // A glossary escapes nothing, so its phrases end in what no word can be.
  const separator = format === 'moses' ? SEPARATOR : '\t';
  return {
    source: phraseWords(corpus.source, spell, separator),
    target: phraseWords(corpus.target, spell, separator),
  };
}

/** One file for the whole corpus, or one for each shard. A folder has them as `--out-dir` names them. */
function linkFilesOf(text: CorpusFiles | undefined, given: readonly string[]): readonly string[] {
  if (!text) return given;
  const shards = shardsOf(text);
  if (given.length === 1 && given[0] !== '-' && isFolder(given[0])) {
    return linkPaths(shards, { output: '-', outDir: given[0] }).map(onlyFileFor);
  }
  if (given.length === 1 || given.length === shards.length) return given;
  throw new UsageError(
    `there are ${given.length} files of links for ${plural(shards.length, 'shard')}; give one for all, or one for each`,
  );
}

/** Two runs with different `--compress` leave two files. Their dates do not survive a copy, so neither is chosen. */
function onlyFileFor(path: string): string {
  const found = [path, ...ENDINGS.map((ending) => `${path}.${ending}`)].filter(exists);
  if (found.length < 2) return found.at(0) ?? path;
  throw new LexalignError(
    `${found.join(' and ')} are links for the same shard; remove the stale one, or name each file with --links`,
  );
}
