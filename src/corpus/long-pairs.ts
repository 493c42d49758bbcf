import { readBlock, reusableBuffer } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Partition, Sentences } from './corpus.js';

export interface LengthSplit {
  /** The corpus with its long pairs made empty. */
  readonly short: Corpus;
  /** For each partition that has long pairs: itself with all the others made empty. */
  readonly long: ReadonlyMap<number, Partition>;
}

/** A pair is long if either side has more than `maxLength` tokens. */
export function splitByLength(corpus: Corpus, store: BlockStore, maxLength: number): LengthSplit {
  const long = new Map<number, Partition>();
  let { pairs } = corpus;
  const room = reusableBuffer();
  const partitions = corpus.partitions.map((partition, k) => {
    const sentences = readBlock(partition.sentences, room);
    const isLong = longLines(sentences, maxLength);
    const count = isLong.reduce((sum, flag) => sum + flag, 0);
    if (count === 0) return partition;
    pairs -= count;
    long.set(k, {
      ...partition,
      sentences: store.put(only(sentences, (line) => isLong[line] === 1)),
    });
    return { ...partition, sentences: store.put(only(sentences, (line) => isLong[line] === 0)) };
  });
  return { short: { ...corpus, partitions, pairs }, long };
}

function longLines({ sourceStarts, targetStarts }: Sentences, maxLength: number): Uint8Array {
  const isLong = new Uint8Array(sourceStarts.length - 1);
  for (let k = 0; k < isLong.length; k++) {
    const longer = Math.max(
      sourceStarts[k + 1] - sourceStarts[k],
      targetStarts[k + 1] - targetStarts[k],
    );
    if (longer > maxLength) isLong[k] = 1;
  }
  return isLong;
}

function only(sentences: Sentences, keeps: (line: number) => boolean): Sentences {
  const [source, target] = (['source', 'target'] as const).map((side) => {
    const [oldStarts, oldWords] = [sentences[`${side}Starts`], sentences[`${side}Words`]];
    const starts = new Uint32Array(oldStarts.length);
    const words = new Uint32Array(oldWords.length);
    for (let line = 0; line + 1 < starts.length; line++) {
      const kept = oldWords.subarray(oldStarts[line], oldStarts[keeps(line) ? line + 1 : line]);
      words.set(kept, starts[line]);
      starts[line + 1] = starts[line] + kept.length;
    }
    return { starts, words: words.subarray(0, starts[starts.length - 1]) };
  });
  return {
    sourceStarts: source.starts,
    sourceWords: source.words,
    targetStarts: target.starts,
    targetWords: target.words,
  };
}
