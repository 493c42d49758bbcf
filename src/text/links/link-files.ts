import { visitInStep } from '../../runtime/files/line-reader.js';
import { LinkReader } from './link-reader.js';
import { lineCount, LinksBuilder, type Links } from './links.js';

/**
 * Streams one or two files of links, which `visit` gets in batches of equal length. Every line that
 * has arrived is visited before the next wait. If both files are `-`, their lines take turns.
 */
export async function visitLinkFiles(
  paths: readonly string[],
  visit: (batches: Links[], readers: readonly LinkReader[]) => Promise<void> | void,
): Promise<void> {
  const oneStream = paths.every((path) => path === '-') || paths.length === 1;
  const readers: LinkReader[] = [];
  const builders = paths.map(() => new LinksBuilder());
  const flush = async (): Promise<void> => {
    const lines = builders[builders.length - 1].lines;
    const batches = builders.map((builder) => builder.take(lines));
    if (lineCount(batches[0]) > 0) await visit(batches, readers);
  };
  try {
    for (const path of paths.slice(0, oneStream ? 1 : 2)) readers.push(await LinkReader.open(path));
    if (oneStream) await readInTurns(readers[0], builders, flush);
    else {
      const read = (): void => readers.forEach((reader, k) => reader.readInto(builders[k]));
      await visitInStep([readers[0].lines, readers[1].lines], read, flush);
    }
    await flush();
  } finally {
    await Promise.all(readers.map(({ lines }) => lines.close()));
  }
}

async function readInTurns(
  reader: LinkReader,
  builders: LinksBuilder[],
  flush: () => Promise<void>,
): Promise<void> {
  const { lines } = reader;
  while (lines.next() || (await lines.refill(flush))) {
    reader.readInto(builders[(lines.number - 1) % builders.length]);
  }
  if (lines.number % builders.length !== 0)
    throw lines.error('the second line of its pair is missing');
}
