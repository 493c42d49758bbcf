// A corpus as one run of bytes: a record that describes it, and then its partitions' blocks.
import { createHash } from 'node:crypto';
import { reusableBuffer } from '../runtime/arrays/block.js';
import { pack } from '../runtime/arrays/pack.js';
import type { Corpus } from '../text/corpus/corpus.js';
import { hasRareWords } from '../text/corpus/rare-words.js';
import { sentencesOf } from '../text/corpus/stored-lines.js';
import { encodeRecord } from '../runtime/records/record.js';

/** Format 2 adds the spellings of rare words to the partitions. */
export const CORPUS_FORMAT = 2;

/** A piece lasts only until the next is asked for. */
export function* encodeCorpus(corpus: Corpus): Generator<Uint8Array, void> {
  yield* encodeRecord({
    // The hash of these bytes names stored runs, so it must stay the same for a corpus of format 1.
    format: hasRareWords(corpus) ? CORPUS_FORMAT : 1,
    source: corpus.source.toArrays(),
    target: corpus.target.toArrays(),
    partitions: corpus.partitions.map(({ firstLine, lines, sentences }) => ({
      firstLine,
      lines,
      sentences: sentences.length,
    })),
    lines: corpus.lines,
    pairs: corpus.pairs,
  });
  const buffer = reusableBuffer();
  for (const partition of corpus.partitions) yield* pack(sentencesOf(partition, buffer));
}

export function digestOf(pieces: Iterable<Uint8Array>): { hash: string; bytes: number } {
  const hash = createHash('sha256');
  let bytes = 0;
  for (const piece of pieces) {
    hash.update(piece);
    bytes += piece.length;
  }
  return { hash: hash.digest('hex'), bytes };
}
