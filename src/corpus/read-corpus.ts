import type { BlockStore } from '../arrays/block-store.js';
import { LexalignError } from '../errors.js';
import type { Corpus } from './corpus.js';
import { CorpusBuilder } from './corpus-builder.js';
import { corpusName, type CorpusText } from './corpus-text.js';
import { visitPairs, type PairOptions } from './pairs.js';

export interface ReadOptions extends PairOptions {
  /** The size of a partition, in source tokens × target tokens. It can change a sum's last bits. */
  partitionCells?: number;
}

export interface ReadListeners {
  /** Hears now and then how many partitions there will be at least. */
  onPartitions?: (count: number) => void;
}

const LINES_PER_REPORT = 1024;

/** Reads parallel text as word ids, and puts its partitions in `store`. */
export async function readCorpus(
  text: CorpusText,
  store: BlockStore,
  options: ReadOptions & ReadListeners = {},
): Promise<Corpus> {
  const builder = new CorpusBuilder(store, options.partitionCells);
  const skipped = await visitPairs(text, options, {
    pair(pair) {
      builder.add(pair);
      if (builder.lines % LINES_PER_REPORT === 0) options.onPartitions?.(builder.partitionCount);
    },
  });
  const corpus = builder.finish();
  if (corpus.pairs === 0) {
    const found =
      corpus.lines === 0 ? 'the input is empty' : `found ${skipped.describe().join(' and ')}`;
    throw new LexalignError(
      `${corpusName(text)}: no usable sentence pair; ${found}\n` +
        'Give "source ||| target" lines with -i, or one file per side with -s and -t.',
    );
  }
  skipped.warn(corpusName(text), options.onWarning);
  return corpus;
}
