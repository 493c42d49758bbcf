import { LineReader, visitInStep } from '../files/line-reader.js';
import { readLinks } from './format.js';
import { lineCount, LinksBuilder, type Links } from './links.js';

/**
 * Streams one or two files of links, which `visit` gets in batches of equal length. Every line that
 * has arrived is visited before the next wait. If both files are `-`, their lines take turns.
 */
export async function visitLinkFiles(
  paths: readonly string[],
  visit: (batches: Links[]) => Promise<void> | void,
): Promise<void> {
  const oneStream = paths.every((path) => path === '-') || paths.length === 1;
  const readers = paths.slice(0, oneStream ? 1 : 2).map((path) => LineReader.open(path));
  const builders = paths.map(() => new LinksBuilder());
  const flush = async (): Promise<void> => {
    const lines = builders[builders.length - 1].lines;
    const batches = builders.map((builder) => builder.take(lines));
    if (lineCount(batches[0]) > 0) await visit(batches);
  };
  try {
    if (oneStream) await readInTurns(readers[0], builders, flush);
    else {
      const read = (): void => readers.forEach((lines, k) => readLinks(lines, builders[k]));
      await visitInStep([readers[0], readers[1]], read, flush);
    }
    await flush();
  } finally {
    await Promise.all(readers.map((lines) => lines.close()));
  }
}

async function readInTurns(
  lines: LineReader,
  builders: LinksBuilder[],
  flush: () => Promise<void>,
): Promise<void> {
  while (lines.next() || (await lines.refill(flush))) {
    readLinks(lines, builders[(lines.number - 1) % builders.length]);
  }
  if (lines.number % builders.length !== 0)
    throw lines.error('the second line of its pair is missing');
}
