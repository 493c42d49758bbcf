import { LineReader } from '../files/line-reader.js';
import { readLinks } from './format.js';
import type { GoldFile } from './gold.js';
import { lineCount, LinksBuilder, type Links } from './links.js';
import { covers, locateGold, spanOf } from './place-gold.js';
import { Scorer, type Scores } from './score.js';

const BATCH_LINES = 4096;

/** Scores a file of links. It holds only the lines that the gold may turn out to cover. */
export async function evaluateFile(path: string, gold: GoldFile): Promise<Scores> {
  const at = gold.at ?? -spanOf(gold);
  const lines = LineReader.open(path);
  const builder = new LinksBuilder();
  let batches: { links: Links; firstLine: number }[] = [];

  const endBatch = (): void => {
    const links = builder.take();
    batches.push({ links, firstLine: lines.number - lineCount(links) });
    batches = batches.filter(({ firstLine }) =>
      at > 0
        ? covers({ ...gold, firstLine: at - 1 }, { firstLine, lines: BATCH_LINES })
        : firstLine + BATCH_LINES > lines.number + at,
    );
  };
  try {
    while (lines.next() || (await lines.refill())) {
      readLinks(lines, builder);
      if (lines.number % BATCH_LINES === 0) endBatch();
    }
    endBatch();
  } finally {
    await lines.close();
  }

  const scorer = new Scorer(locateGold(gold, lines.number, lines.name));
  for (const { links, firstLine } of batches) scorer.add(links, firstLine);
  return scorer.scores();
}
