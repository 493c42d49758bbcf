import { BlockStore } from '../runtime/arrays/block-store.js';
import type { Corpus, Side } from '../text/corpus/corpus.js';
import { corpusName, pathsOf, type CorpusFiles } from '../text/corpus/corpus-text.js';
import { readAnyCorpus, type CorpusReading } from '../text/corpus/read-corpus.js';
import { judgeLines } from '../text/corpus/skipped-lines.js';
import { withOutput, type Output } from '../runtime/files/output.js';
import { refuseOverwrite } from '../runtime/files/overwrite.js';
import type { FitOptions } from '../text/links/fit.js';
import { LinkReader } from '../text/links/link-reader.js';
import { linkCorpus, readingForLinks, type LinkedCorpus } from '../text/links/linked-corpus.js';
import { Glossary } from '../tools/phrases/glossary.js';
import { linkFilesOf } from '../tools/phrases/link-files.js';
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
  const [pool, store] = [new ThreadPool(request.threads), new BlockStore()];
  const write = async (output: Output): Promise<number> => {
    const corpus = await readLinked({ ...request, links, pool }, store);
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

async function readLinked(request: PhraseRequest, store: BlockStore): Promise<LinkedCorpus> {
  const { text, links } = request;
  // Before the corpus, so that a wrong name shows at once.
  const first = await LinkReader.open(links[0]);
  try {
    const corpus = text && (await readAnyCorpus(text, store, readingForLinks(request, [first])));
    if (corpus)
      judgeLines(corpusName(text), corpus, {
        ...request,
        needsPairs: 'always',
        writesLines: false,
      });
    return await linkCorpus(corpus, [first, ...links.slice(1)], store, request);
  } finally {
    await first.lines.close();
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
