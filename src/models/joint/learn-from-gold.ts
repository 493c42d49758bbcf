// The link classifier is fitted before gold enters EM, which would make those pairs' posteriors too good.
import type { Arrays } from '../../arrays/arrays.js';
import type { Context } from '../../em/context.js';
import type { Pass } from '../../engine/engine.js';
import { concatenate } from '../../links/decoded.js';
import { lineOf, linksIn, partitionsOf, type Gold } from '../../links/gold-lines.js';
import { lineCount, LinksBuilder, linksOfLine, type Links } from '../../links/links.js';
import type { Evidence } from './evidence.js';
import { fitClassifier } from './fit-classifier.js';

/** More pairs than these would add more time than accuracy. All count in EM. */
const MOST_PAIRS = 2000;

/** The part of the parameters named `classifier`. It has `weights` only if they bring a gain. */
export async function learnClassifier(
  context: Context,
  all: Gold,
  gathering: Pass,
  threshold: number,
): Promise<Arrays> {
  const gold = evenlyChosen(all);
  const partitions = partitionsOf(gold, context.corpus);
  const { possible, ...known } = gold;
  const parts: Evidence[] = [];
  for await (const part of context.map(partitions, { ...gathering, links: [known] }))
    parts.push(part as Evidence);
  const byLine = (sure: Links): Links =>
    concatenate(partitions.map((partition) => linksIn([{ ...known, sure }], partition)));
  const evidence = concatenate(parts);
  const examples = { evidence, sure: byLine(gold.sure), possible: byLine(possible) };
  const { weights, learned } = await fitClassifier(context.threads, examples, threshold);
  const validation = Float64Array.of(learned.pairs, learned.aerWithout, learned.aerWith);
  return { validation, ...(learned.isUsed && { weights }) };
}

function evenlyChosen(gold: Gold): Gold {
  const count = lineCount(gold.sure);
  if (count <= MOST_PAIRS) return gold;
  const entries = Array.from({ length: MOST_PAIRS }, (_, k) =>
    Math.floor((k * count) / MOST_PAIRS),
  );
  const [sure, possible] = [gold.sure, gold.possible].map((links) => {
    const builder = new LinksBuilder();
    for (const entry of entries) {
      for (const link of linksOfLine(links, entry)) builder.add(link);
      builder.endLine();
    }
    return builder.take();
  });
  const offsets = Uint32Array.from(entries, (entry) => lineOf(gold, entry) - gold.firstLine);
  return { ...gold, sure, possible, offsets };
}
