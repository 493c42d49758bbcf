import { pick } from '../../runtime/arrays/arrays.js';
import { readBlock, reusableBuffer } from '../../runtime/arrays/block.js';
import type { Side } from '../../text/corpus/corpus.js';
import { rawLinesAt } from '../../text/corpus/kept-text.js';
import { sentencesOf } from '../../text/corpus/stored-lines.js';
import { gluedIn, type Glued, type LinkedCorpus } from '../../text/links/linked-corpus.js';
import { linksOfLine } from '../../text/links/links.js';
import type { PhraseWords } from './phrase-words.js';

export type LinkedLine = Record<Side | 'links', Uint32Array> & { glued?: Glued };

export function* linkedLines(
  { partitions, text }: LinkedCorpus,
  words: Record<Side, PhraseWords>,
  withGlued: boolean,
): Generator<LinkedLine, void> {
  const rooms = [reusableBuffer(), reusableBuffer()];
  for (const partition of partitions) {
    const { sourceStarts, targetStarts, ...own } = sentencesOf(partition, rooms[0]);
    const links = readBlock(partition.links, rooms[1]);
    const source = pick(words.source.ids, own.sourceWords);
    const target = pick(words.target.ids, own.targetWords);
    let glued = withGlued && partition.glued ? readBlock(partition.glued) : undefined;
    if (withGlued && !glued && text?.tokenizing.tokenize) {
      const lines = Uint32Array.from(
        { length: partition.lines },
        (_, k) => partition.firstLine + k,
      );
      const spans = rawLinesAt(text, lines).map(({ sides }) => sides?.map((side) => side.spans));
      glued = gluedIn({ sourceStarts, targetStarts }, spans);
    }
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
