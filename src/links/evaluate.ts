import { LineReader } from '../files/line-reader.js';
import { readLinks } from './format.js';
import type { GoldFile } from './gold.js';
import { lineCount, LinksBuilder, type Links } from './links.js';
import { locateGold } from './place-gold.js';
import { Scorer, type Scores } from './score.js';

const BATCH_LINES = 4096;

/** Scores a file of links. It holds only the lines that the gold may turn out to cover. */
export async function evaluateFile(path: string, gold: GoldFile): Promise<Scores> {
  const goldLines = lineCount(gold.sure);
  const at = gold.at ?? -goldLines;
  const lines = LineReader.open(path);
  const builder = new LinksBuilder();
  let batches: { links: Links; firstLine: number }[] = [];

  const endBatch = (): void => {
    const links = builder.take();
    batches.push({ links, firstLine: lines.number - lineCount(links) });
    const [from, to] = at > 0 ? [at - 1, at - 1 + goldLines] : [lines.number + at, Infinity];
    batches = batches.filter(({ firstLine }) => firstLine + BATCH_LINES > from && firstLine < to);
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
