// Joins a corpus with its links, which may come from a pipe and so are kept.
import { pick } from '../arrays/arrays.js';
import { readBlock, reusableBuffer, type Block } from '../arrays/block.js';
import type { BlockStore } from '../arrays/block-store.js';
import type { Corpus, Partition, Sentences, Side } from '../corpus/corpus.js';
import { sentencesOf } from '../corpus/stored-lines.js';
import { lengthAt } from '../corpus/token-lines.js';
import type { LexalignError } from '../errors.js';
import { refuseOtherLength } from '../links/evaluate.js';
import type { LinkReader } from '../links/link-reader.js';
import { lineCount, LinksBuilder, linksOfLine, sourceOf, targetOf } from '../links/links.js';
import type { Links } from '../links/links.js';
import type { PhraseWords } from './phrase-words.js';

export interface LinkedPartition extends Partition {
  readonly links: Block<Links>;
}

export type LinkedLine = Record<Side | 'links', Uint32Array>;

/** Reads all of a file, which must have a line for each line of the partitions. */
export async function readLinks(
  reader: LinkReader,
  partitions: Corpus['partitions'],
  store: BlockStore,
): Promise<LinkedPartition[]> {
  const [{ lines }, builder, room] = [reader, new LinksBuilder(), reusableBuffer()];
  const linked: LinkedPartition[] = [];
  let outside: LexalignError | undefined;
  for (const partition of partitions) {
    const before = lines.number;
    while (builder.lines < partition.lines && (lines.next() || (await lines.refill())))
      reader.readInto(builder);
    const links = builder.take();
    const fault = firstOutside(sentencesOf(partition, room), links);
    outside ??= fault && lines.error(fault.cause, before + fault.line + 1);
    linked.push({ ...partition, links: store.put(links) });
  }
  let filled = lines.number;
  while (lines.next() || (await lines.refill())) if (!lines.isBlank()) filled = lines.number;
  // A lost line also puts links outside their pairs, and is the better thing to hear of.
  refuseOtherLength(
    { name: lines.name, lines: lines.number, blankLines: lines.number - filled },
    partitions.reduce((sum, partition) => sum + partition.lines, 0),
  );
  if (outside) throw outside;
  return linked;
}

function firstOutside(
  sentences: Sentences,
  links: Links,
): { line: number; cause: string } | undefined {
  for (let line = 0; line < lineCount(links); line++) {
    const [m, n] = [lengthAt(sentences, 'source', line), lengthAt(sentences, 'target', line)];
    const found = linksOfLine(links, line).find((k) => sourceOf(k) >= m || targetOf(k) >= n);
    if (found === undefined) continue;
    const why =
      m === 0
        ? 'cannot be used, so its line of links must be empty'
        : `has ${m} source and ${n} target tokens\n` +
          'Links count from 0, source first, and need the --tokenize flags that they were made with.';
    const link = `${sourceOf(found)}-${targetOf(found)}`;
    return { line, cause: `link ${link} is outside its pair, which ${why}` };
  }
  return undefined;
}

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
