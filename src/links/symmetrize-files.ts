import { UsageError } from '../errors.js';
import { LineReader, visitInStep } from '../files/line-reader.js';
import type { Output } from '../files/output.js';
import { formatLinks, readLinks } from './format.js';
import { lineCount, LinksBuilder } from './links.js';
import { symmetrize, type Heuristic } from './symmetrize.js';

/** Merges two link files as a stream: every line that has arrived is answered before it waits. */
export async function symmetrizeFiles(
  forwardPath: string,
  reversePath: string,
  heuristic: Heuristic,
  output: Output,
): Promise<void> {
  if (forwardPath === '-' && reversePath === '-') {
    throw new UsageError('only one direction can come from standard input');
  }
  const [forward, reverse] = [LineReader.open(forwardPath), LineReader.open(reversePath)];
  const [forwardLinks, reverseLinks] = [new LinksBuilder(), new LinksBuilder()];
  const read = (): void => {
    readLinks(forward, forwardLinks);
    readLinks(reverse, reverseLinks);
  };
  const answer = async (): Promise<void> => {
    const merged = symmetrize(forwardLinks.take(), reverseLinks.take(), heuristic);
    if (lineCount(merged) > 0) await output.write(formatLinks(merged));
  };
  try {
    await visitInStep([forward, reverse], read, answer);
  } finally {
    await Promise.all([forward.close(), reverse.close()]);
  }
}
