// `alignStream` without files and threads.
import { corpusName, type Pairs } from '../corpus/corpus-text.js';
import { inBatches } from '../corpus/given-pairs.js';
import { LineCheck } from '../corpus/line-check.js';
import { parsePairs } from '../corpus/parse-batch.js';
import { judgeLines } from '../corpus/skipped-lines.js';
import { tokenizingOf } from '../corpus/tokenize.js';
import { warnOfOtherIcu } from '../em/trained-model.js';
import type { Decodable } from './align-lines.js';
import { alignLines, decoderOf, type AlignedLines } from './align-lines.js';
import type { StreamOptions } from './align-stream.js';

export async function alignPairs(
  model: Decodable,
  pairs: Pairs,
  options: StreamOptions,
  use: (lines: AlignedLines) => Promise<void>,
): Promise<void> {
  const [text, tokenizing] = [{ pairs }, tokenizingOf(options)];
  const check = new LineCheck({ text, number: 0, count: 1 }, options);
  warnOfOtherIcu(model, tokenizing, options.onWarning);
  const decoder = decoderOf(model);
  let firstLine = 0;
  for await (const batch of inBatches(pairs, options.signal)) {
    const { findings, ...lines } = parsePairs(tokenizing, batch);
    check.add(findings, firstLine);
    await use({ ...lines, links: alignLines(decoder, lines, options.scores ?? false) });
    firstLine += batch.length;
  }
  check.finish();
  judgeLines(corpusName(text), { lines: firstLine, faults: check.faults }, options);
}
