import { pick } from '../../runtime/arrays/arrays.js';
import { readBlock, reusableBuffer } from '../../runtime/arrays/block.js';
import type { Side } from '../../text/corpus/corpus.js';
import { batchOf, type KeptText } from '../../text/corpus/kept-text.js';
import { sentencesOf } from '../../text/corpus/stored-lines.js';
import { gluedIn, type Glued, type LinkedCorpus } from '../../text/links/linked-corpus.js';
import { linksOfLine } from '../../text/links/links.js';
import { pairReader } from '../../text/corpus/read-pairs.js';
import type { PhraseWords } from './phrase-words.js';

export type LinkedLine = Record<Side | 'links', Uint32Array> & { glued?: Glued };

export function* linkedLines(
  { partitions, text }: LinkedCorpus,
  words: Record<Side, PhraseWords>,
  withGlued: boolean,
): Generator<LinkedLine, void> {
  const rooms = [reusableBuffer(), reusableBuffer()];
  const spansAt = withGlued && text?.tokenizing.tokenize && spanFinder(text);
  for (const partition of partitions) {
    const { sourceStarts, targetStarts, ...own } = sentencesOf(partition, rooms[0]);
    const links = readBlock(partition.links, rooms[1]);
    const source = pick(words.source.ids, own.sourceWords);
    const target = pick(words.target.ids, own.targetWords);
    let glued = withGlued && partition.glued ? readBlock(partition.glued) : undefined;
    if (spansAt)
      glued ??= gluedIn({ sourceStarts, targetStarts }, (k) => spansAt(partition.firstLine + k));
    for (let line = 0; line < partition.lines; line++) {
      yield {
        source: source.subarray(sourceStarts[line], sourceStarts[line + 1]),
        target: target.subarray(targetStarts[line], targetStarts[line + 1]),
        links: linksOfLine(links, line),
        glued: glued && {
          source: glued.source.subarray(sourceStarts[line], sourceStarts[line + 1]),
          target: glued.target.subarray(targetStarts[line], targetStarts[line + 1]),
        },
      };
    }
  }
}

/** For lines in rising order. It splits one line at a time, since a partition's tokens take hundreds of MB. */
function spanFinder({ batches, tokenizing }: KeptText): (line: number) => unknown[] | undefined {
  let batch = 0;
  let firstLine = 0;
  let pairAt: ReturnType<typeof pairReader> | undefined;
  return (line) => {
    for (; line >= firstLine + batches[batch].lines; pairAt = undefined)
      firstLine += batches[batch++].lines;
    pairAt ??= pairReader(batchOf(batches[batch]), tokenizing);
    return pairAt(line - firstLine).sides?.map(({ spans }) => spans);
  };
}
