import type { BlockStore } from '../arrays/block-store.js';
import { LexalignError } from '../errors.js';
import type { Corpus, Partition, Sentences } from './corpus.js';
import { corpusName, visitPairs, type CorpusText } from './pairs.js';
import { Partitioner, type Span } from './partitioner.js';
import { SkippedLines } from './skipped-lines.js';
import { Vocabulary } from './vocabulary.js';

export interface ReadOptions {
  /** Makes a line that cannot be used an error. */
  strict?: boolean;
  /** The size of a partition, in source tokens × target tokens. It can change a sum's last bits. */
  partitionCells?: number;
  onWarning?: (message: string) => void;
}

const NOTHING: Span = { bytes: Buffer.alloc(0), start: 0, end: 0 };

/** Reads parallel text as word ids, and puts its partitions in `store`. */
export async function readCorpus(
  files: CorpusText,
  store: BlockStore,
  options: ReadOptions = {},
): Promise<Corpus> {
  const name = corpusName(files);
  const vocabularies = { source: new Vocabulary(), target: new Vocabulary() };
  const partitions: Partition[] = [];
  const keep = (sentences: Sentences): void => {
    const last = partitions.at(-1);
    partitions.push({
      firstLine: last ? last.firstLine + last.lines : 0,
      lines: sentences.sourceStarts.length - 1,
      sentences: store.put(sentences),
    });
  };
  const partitioner = new Partitioner(vocabularies, keep, options.partitionCells);
  const skipped = new SkippedLines();
  let lines = 0;
  let pairs = 0;

  await visitPairs(files, (pair) => {
    lines++;
    if (typeof pair !== 'string') {
      pairs++;
      partitioner.add(pair[0], pair[1]);
    } else if (options.strict) {
      throw new LexalignError(`${name}, line ${lines}: ${pair}; without --strict it is skipped`);
    } else {
      skipped.add(pair, lines);
      partitioner.add(NOTHING, NOTHING);
    }
  });
  partitioner.flush();

  if (pairs === 0) {
    const found = lines === 0 ? 'the input is empty' : `found ${skipped.describe().join(' and ')}`;
    throw new LexalignError(
      `${name}: no usable sentence pair; ${found}\n` +
        'Give "source ||| target" lines with -i, or one file per side with -s and -t.',
    );
  }
  for (const phrase of skipped.describe()) {
    options.onWarning?.(`${name}: skipped ${phrase}; each gives an empty output line`);
  }
  return { ...vocabularies, partitions, lines, pairs };
}
