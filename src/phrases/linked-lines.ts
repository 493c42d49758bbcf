import { pick } from '../arrays/arrays.js';
import { readBlock, reusableBuffer } from '../arrays/block.js';
import type { Side } from '../corpus/corpus.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import type { LinkedPartition } from '../links/linked-corpus.js';
import { linksOfLine } from '../links/links.js';
import type { PhraseWords } from './phrase-words.js';

export type LinkedLine = Record<Side | 'links', Uint32Array>;

export function* linkedLines(
  partitions: readonly LinkedPartition[],
  words: Record<Side, PhraseWords>,
): Generator<LinkedLine, void> {
  const rooms = [reusableBuffer(), reusableBuffer()];
  for (const partition of partitions) {
    const { sourceStarts, targetStarts, ...own } = sentencesOf(partition, rooms[0]);
    const links = readBlock(partition.links, rooms[1]);
    const source = pick(words.source.ids, own.sourceWords);
    const target = pick(words.target.ids, own.targetWords);
    for (let line = 0; line < partition.lines; line++) {
      yield {
        source: source.subarray(sourceStarts[line], sourceStarts[line + 1]),
        target: target.subarray(targetStarts[line], targetStarts[line + 1]),
        links: linksOfLine(links, line),
      };
    }
  }
}
